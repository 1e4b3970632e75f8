import { existsSync, mkdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { scratch, write } from './files.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const MAC = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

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

/** CHROMIUM_PATH, else the packaged Chromium (Linux x64 only), else one that the machine has. */
async function executable() {
  if (process.env.CHROMIUM_PATH) return { executablePath: process.env.CHROMIUM_PATH };
  if (process.platform === 'linux' && process.arch === 'x64') return packaged();
  const found = [
    ...process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name))),
    MAC,
  ].find(existsSync);
  if (!found) throw new Error('The dashboard is tested in Chromium. Install it, or set CHROMIUM_PATH.');
  return { executablePath: found };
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
