import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import { withPassfile } from '../../src/runtime/passfile.js';
import { ok } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { useStack } from '../support/stack.js';

useStack({ worker: false });

it.each([
  ['postgres://me:p%3A%5Cw@db:5432/x?sslmode=require', 'postgres://me@db:5432/x?sslmode=require&'],
  ['postgresql:///x?host=/run&password=p:%5Cw', 'postgresql:///x?host=/run&'],
])('moves the password of %s to a private file', (url, start) => {
  const [bare, path] = withPassfile(url, scratch('a folder')).split('passfile=');
  const file = decodeURIComponent(path);
  expect([bare, readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual([
    start,
    '*:*:*:*:p\\:\\\\w\n',
    0o600,
  ]);
});

it('leaves a URL without a password as it is', () =>
  expect(withPassfile('postgres://me@db:5432/x', scratch('unused'))).toBe('postgres://me@db:5432/x'));

it.skipIf(spawnSync('psql', ['--version']).error)(
  'prints a URL with no password, with which psql logs in',
  async () => {
    const url = (await ok(['url'])).trim();
    expect(url).not.toContain(new URL(process.env.DATABASE_URL).password);
    expect(execFileSync('psql', ['-wAtc', 'select count(*) from region_status', url], { encoding: 'utf8' })).toBe(
      '0\n',
    );
  },
);
