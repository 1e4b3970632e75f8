import { unescape as percentDecoded } from 'node:querystring';
import { HIDDEN } from '../../base/addresses.js';
import { EpirefitError } from '../../base/errors.js';
import { range } from '../../base/numbers.js';
import type { Address } from '../../core/region/feeds.js';

/** Region files get passed around, so they may name only variables meant for feeds. */
const PREFIX = 'EPIREFIT_FEED_';
const PLACEHOLDER = /\$\{(\w+)\}/g;

/** Fills in the placeholders of a feed's address or header. The result must never be stored, logged or thrown. */
export function withSecrets(template: string, encode: (secret: string) => string = String): string {
  return template.replace(PLACEHOLDER, (_, name: string) => {
    if (!name.startsWith(PREFIX)) {
      throw new EpirefitError(
        'settings',
        `The feed names the variable ${name}.`,
        `Rename it ${PREFIX}${name}: feeds may read only variables with that prefix.`,
      );
    }
    const secret = process.env[name]?.trim();
    if (!secret)
      throw new EpirefitError(
        'settings',
        `The feed needs ${name}, which is not set.`,
        "Set it in the worker's environment.",
      );
    return encode(secret);
  });
}

/** No key is shorter, and a shorter value would be found in any file by chance. */
const SHORTEST_KEY = 6;

/** All in a URL that may be a key: its user, its password and its query's values, as written and as a server reads them. */
export function valuesIn({ username, password, search }: URL): string[] {
  const written = search
    .slice(1)
    .split('&')
    .flatMap((part) => [part.slice(part.indexOf('=') + 1), /^[^=]*=+$/.test(part) ? part : '']);
  // A password is sent as in RFC 7617.
  const basic = username || password ? Buffer.from(percentDecoded(`${username}:${password}`)).toString('base64') : '';
  return [username, password, ...written]
    .flatMap((value) => [value, percentDecoded(value), percentDecoded(value.replaceAll('+', ' '))])
    .concat(basic)
    .filter((value) => value.length >= SHORTEST_KEY);
}

/** All that is sent to an address and may be a key, whether it is written there or comes from a placeholder. */
export function valuesSentTo({ source, headers = {} }: Address): string[] {
  const filled = withSecrets(source, encodeURIComponent);
  const own = Object.values(headers).map((value) => withSecrets(value));
  return [
    ...([source, ...Object.values(headers)].join(' ').match(PLACEHOLDER) ?? []).map((one) => withSecrets(one)),
    // As in "Bearer KEY", and "session=KEY; theme=dark".
    ...own.flatMap((value) => [value, ...value.split(/[\s,;="]+/)]),
    ...(URL.canParse(filled) ? valuesIn(new URL(filled)) : []),
  ].filter((value) => value.length >= SHORTEST_KEY);
}

/** Hides some values, and every feed's secret, in a text that may quote a server. A quote may have cut one short. */
export function withoutSecrets(text: string, sent: readonly string[] = []): string {
  const secrets = Object.entries(process.env).flatMap(([name, value]) =>
    name.startsWith(PREFIX) && value?.trim() ? [value.trim(), encodeURIComponent(value.trim())] : [],
  );
  const cutShort = (value: string): string[] =>
    text.includes('…') ? range(1, value.length - 1).map((length) => `${value.slice(0, length)}…`) : [];
  return [...secrets, ...sent]
    .flatMap((value) => [value, ...cutShort(value)])
    .sort((a, b) => b.length - a.length)
    .reduce((clean, secret) => clean.replaceAll(secret, HIDDEN), text);
}
