import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { scratch, write } from './files.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const MAC = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** Ubuntu puts a script on PATH that only says how to install one. */
const isBrowser = (path) => existsSync(path) && spawnSync(path, ['--version']).status === 0;

/** The Chromium that npm installed, unpacked with its libraries and fonts into this test file's own folder. */
async function packaged() {
  mkdirSync(scratch('browser'));
  // The package unpacks into the temporary folder, and would trust whatever an earlier run left in a shared one.
  process.env.TMPDIR = scratch('browser');
  // This makes it unpack the system libraries that it brings for machines without them.
  process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs20.x';
  const executablePath = await (await import('@sparticuz/chromium')).default.executablePath();
  // Its own fonts.conf names only fixed folders, and with no font Chromium aborts.
  const fonts = write(
    'browser/fonts.conf',
    `<fontconfig><dir>${scratch('browser/fonts')}</dir><cachedir>${scratch('browser/font-cache')}</cachedir></fontconfig>`,
  );
  return { executablePath, env: { ...process.env, FONTCONFIG_FILE: fonts } };
}

/** CHROMIUM_PATH, else the machine's own Chromium, else the packaged one (Linux x64 only). */
async function executable() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM_PATH || [...onPath, MAC].find(isBrowser);
  if (executablePath) return { executablePath };
  if (process.platform === 'linux' && process.arch === 'x64') return packaged();
  throw new Error('The dashboard is tested in Chromium. Install it, or set CHROMIUM_PATH.');
}

export async function launchBrowser() {
  return chromium.launch({
    ...(await executable()),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}
