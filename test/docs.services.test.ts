import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { reference } from '../scripts/reference.js';
import { packagePath } from '../src/base/package.js';
import { useStack } from './support/stack.js';

const stack = useStack({ worker: false });
const text = (file) => readFileSync(packagePath(file), 'utf8');

it('has the reference that dist/scripts/make-reference.js would write', async () =>
  expect(text('docs/reference.md')).toBe(await reference(await stack.services.database())));

it('links only to files and headings that exist', () => {
  const docs = readdirSync(packagePath('docs')).filter((name) => name.endsWith('.md'));
  const pages = ['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md', ...docs.map((name) => `docs/${name}`)];
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-');
  const links = pages.flatMap((page) =>
    [...text(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      file: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  const isBroken = ({ file, anchor }) =>
    anchor
      ? ![...text(file).matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor)
      : !existsSync(packagePath(file));
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter(isBroken)).toEqual([]);
});

it('names only pages that exist, in the code and the examples', () => {
  const files = [
    'src',
    'workflows',
    'activities',
    'bench',
    'scripts',
    'training',
    'examples',
    'presets',
    'systemd',
  ].flatMap((folder) =>
    readdirSync(packagePath(folder), { recursive: true })
      .filter((name) => /\.(ts|yaml|service)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const named = files.flatMap((file) => text(file).match(/\bdocs\/[\w-]+\.md/g) ?? []);
  expect(named).toContain('docs/reference.md');
  expect(named.filter((page) => !existsSync(packagePath(page)))).toEqual([]);
});
