import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { isScalar, parseDocument, visit } from 'yaml';
import { allBytes } from '../../base/bytes.js';
import { EpirefitError, messageOf } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { FEED_KEYS } from '../../core/series/roles.js';
import { refuseEndlessHolidays, refuseLongLists } from '../../core/settings/sizes.js';
import { isUrl, openFile } from '../feeds/fetch.js';
import { readText } from '../feeds/formats/decode.js';
import { MAX_SETTINGS_MB, upTo } from '../feeds/limits.js';

/** A region's settings as written, before validation. */
export type Draft = Record<string, unknown>;

/** What other code pages, and UTF-8 with a stray byte, look like when read as Windows-1252. */
const MISREAD = /[\u00a1-\u00ff\u0152-\u0192\u2018-\u2022]{3}|Ã[\u00a1-\u00bf]/;
const COUNT_KEY = /^(population|seed|exposed|diagnosed|dosesPerDay|stock|\w+Capacity)$/;

/** YAML reads 700.000 as 700. Days may have decimals, as in 182.625, but nobody pads those with zeros. */
export function refuseThousandsMark(key: string, text: string, where: string): void {
  if (/^\d+\.\d{3}$/.test(text) && (COUNT_KEY.test(key) || (key === 'immunityDays' && text.endsWith('00'))))
    throw new EpirefitError(
      'settings',
      `${where}: "${key}": ${text} would be read as ${Number(text)}.`,
      'Write it without thousands marks.',
    );
}

export function isDraft(value: unknown): value is Draft {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function presetNames(): string[] {
  return readdirSync(packagePath('presets')).flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? []);
}

export function presetPath(name: string): string | undefined {
  return presetNames().includes(name) ? packagePath('presets', `${name}.yaml`) : undefined;
}

export function looksLikeFile(reference: string): boolean {
  return /[\\/]|\.(ya?ml|json)$/i.test(reference) || (reference.includes('.') && existsSync(reference));
}

/** Reads a YAML or JSON file of settings, in any usual encoding. */
export async function readSettings(path: string): Promise<Draft> {
  const bytes = await allBytes(upTo(MAX_SETTINGS_MB, openFile(path)(), path, 'Check that it is a file of settings.'));
  const { text, guessed } = await readText(() => Readable.from([bytes]));
  const refuse = (cause: string): EpirefitError =>
    new EpirefitError('settings', `${path}: ${cause}`, 'Correct it and try again.');
  if (guessed && MISREAD.test(text))
    throw new EpirefitError(
      'settings',
      `${path} is in an encoding that cannot be told from its bytes.`,
      'Save it as UTF-8.',
    );
  // YAML forbids tabs as indentation, but JSON allows them; and editors leave no-break spaces there and after keys.
  const document = parseDocument(
    text
      .replace(/^[\t\u00a0 ]+/gm, (indent) => indent.replaceAll('\t', '  ').replaceAll('\u00a0', ' '))
      .replaceAll(':\u00a0', ': '),
  );
  if (document.errors.length) throw refuse(`${document.errors[0].message.split('\n')[0].replace(/:$/, '')}.`);
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(value)) refuseThousandsMark(String(key), value.source ?? '', path);
    },
  });
  let settings: unknown;
  try {
    settings = document.toJS();
  } catch (error) {
    throw refuse(`${messageOf(error)}.`);
  }
  if (!isDraft(settings)) throw refuse('expected keys and values, such as "name: Kent".');
  refuseLongLists(settings, path);
  refuseEndlessHolidays(settings.holidays, path);
  return settings;
}

/** A feed's settings as an object, however they were written. */
export function feedDraft(feed: unknown): Draft {
  return isDraft(feed) ? feed : typeof feed === 'string' ? { source: feed } : {};
}

/** Makes the paths in a draft absolute, since the worker that opens them may run anywhere. */
export function withAbsolutePaths(draft: Draft, base: string): Draft {
  const absolute = { ...draft };
  if (typeof draft.places === 'string' && !isUrl(draft.places)) absolute.places = resolve(base, draft.places);
  const anchored = (given: unknown): unknown => {
    const feed = feedDraft(given);
    return typeof feed.source === 'string' && feed.source && !isUrl(feed.source) && !feed.source.includes('://')
      ? { ...feed, source: resolve(base, feed.source) }
      : given;
  };
  for (const key of FEED_KEYS) if (draft[key]) absolute[key] = anchored(draft[key]);
  return withEachSignal(absolute, anchored);
}

/** A draft with each of its signals changed, or left out where `change` gives undefined. */
export function withEachSignal(draft: Draft, change: (signal: unknown) => unknown): Draft {
  if (!isDraft(draft.signals)) return draft;
  const changed = Object.entries(draft.signals).map(([name, signal]) => [name, change(signal)]);
  return { ...draft, signals: Object.fromEntries(changed.filter(([, signal]) => signal !== undefined)) };
}
