import { expect, it } from 'vitest';
import { zoneName } from '../../src/base/time-zones.js';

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
