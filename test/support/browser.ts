import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { scratch } from './files.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const MAC = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** CHROMIUM_PATH, else the Chromium that npm installed (Linux x64 only), else one that the machine has. */
async function executable() {
  if (process.env.CHROMIUM_PATH) return { executablePath: process.env.CHROMIUM_PATH };
  if (process.platform === 'linux' && process.arch === 'x64') {
    // This makes the package unpack the system libraries that it brings for machines without them.
    process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs20.x';
    // It would trust a copy in the shared temporary folder, even one that an interrupted run left half written.
    process.env.TMPDIR = scratch('');
    return { executablePath: await (await import('@sparticuz/chromium')).default.executablePath() };
  }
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
