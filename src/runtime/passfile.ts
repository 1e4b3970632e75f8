import { randomUUID } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { codeOf, EpirefitError } from '../base/errors.js';
import { hashOf } from '../base/hash.js';
import { makeFolder } from './embedded/state.js';

const IN_USER = /(?<=^[^/]*\/\/[^:/?]*):([^/?]*)(?=@)/;
const IN_QUERY = /(?<=[?&])password=([^&]*)&?/;

/**
 * A database's URL that is safe on a command line. Its password is moved to a file in a folder, which only the owner may
 * read, and which the URL names as libpq's `passfile`.
 */
export function withPassfile(url: string, folder: string): string {
  const password = (IN_QUERY.exec(url) ?? IN_USER.exec(url))?.[1];
  if (!password) return url;
  const bare = url.replace(IN_USER, '').replace(IN_QUERY, '').replace(/[?&]$/, '');
  // Each database has its own, so that no server is sent another's password.
  const path = resolve(folder, `pgpass-${hashOf(bare).slice(0, 8)}`);
  const draft = `${path}.${randomUUID()}`;
  try {
    makeFolder(folder);
    writeFileSync(draft, `*:*:*:*:${percentDecoded(password).replace(/[:\\]/g, '\\$&')}\n`, {
      mode: 0o600,
      flag: 'wx',
    });
    renameSync(draft, path);
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `The password's file cannot be written in ${folder} (${codeOf(error)}).`,
      'Set EPIREFIT_HOME to a folder that you may write to.',
    );
  }
  return `${bare}${bare.includes('?') ? '&' : '?'}passfile=${encodeURIComponent(path).replaceAll('%2F', '/')}`;
}
