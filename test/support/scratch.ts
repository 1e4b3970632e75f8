import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const own = { folder: '' };

/** Gives the test file that is starting an empty folder, and returns what removes it. */
export function newScratch() {
  const folder = mkdtempSync(join(tmpdir(), 'epirefit-test-'));
  chmodSync(folder, 0o755);
  own.folder = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

export const scratch = (name) => join(own.folder, name);

export function write(name, content) {
  writeFileSync(scratch(name), content);
  return scratch(name);
}
