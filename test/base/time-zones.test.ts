import { expect, it } from 'vitest';
import { repairedZoneName, zoneName } from '../../src/base/time-zones.js';

it.each([
  ['europe/london', 'Europe/London'],
  ['utc', 'UTC'],
  ['PST', 'America/Los_Angeles'],
  ['asia/kolkata', 'Asia/Kolkata'],
  ['+05:30', 'Asia/Kolkata'],
  ['-03', 'Etc/GMT+3'],
  ['BST', undefined],
  ['ist', undefined],
  ['+01:17', undefined],
  ['SystemV/AST4', undefined],
  ['Mars/Olympus', undefined],
])('reads %s as %s', (given, name) => expect(zoneName(given)).toBe(name));

it('repairs what is stored to the zone that Node took it for', () =>
  expect(['BST', '+01:17', 'SystemV/AST4', 'Mars/Olympus'].map(repairedZoneName)).toEqual([
    'Asia/Dhaka',
    'Etc/GMT-1',
    'Etc/GMT+4',
    'UTC',
  ]));
