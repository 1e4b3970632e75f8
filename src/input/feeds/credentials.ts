import { EpirefitError } from '../../base/errors.js';
import type { Address } from '../../core/region/feeds.js';

/** Region files get passed around, so they may name only variables meant for feeds. */
const PREFIX = 'EPIREFIT_FEED_';

/** Fills in the placeholders of a feed's address or header. The result must never be stored, logged or thrown. */
export function withSecrets(template: string, encode: (secret: string) => string = String): string {
  return template.replace(/\$\{(\w+)\}/g, (_, name: string) => {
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

/** Removes every feed secret from text that a server may have echoed it into. */
export function withoutSecrets(text: string): string {
  return Object.entries(process.env)
    .flatMap(([name, value]) =>
      name.startsWith(PREFIX) && value?.trim() ? [value.trim(), encodeURIComponent(value.trim())] : [],
    )
    .reduce((clean, secret) => clean.replaceAll(secret, '***'), text);
}

const CREDENTIAL_WORDS = /key|token|secret|pass|auth|sig|cookie/i;

/**
 * Whether a placeholder's value is a credential that no count, date or place would equal. A placeholder may as well hold
 * a place or a year, which the data rightly repeat. `context` is its name, and what stands before it.
 */
function isCredential(value: string, context: string): boolean {
  if (CREDENTIAL_WORDS.test(context)) return value.length >= 6 && !/^\d{1,9}$/.test(value);
  return (
    !/\s/.test(value) && (value.length >= 20 || (value.length >= 8 && /\d/.test(value) && /[a-z]{2}/i.test(value)))
  );
}

/** The credentials that are sent to an address. */
export function credentialsOf({ source, headers = {} }: Address): string[] {
  const templates = [
    ...source.replace(/:(\$\{\w+\})@/, '/password=$1@').split(/[/?&@]/),
    ...Object.entries(headers).map((header) => header.join('=')),
  ];
  return templates.flatMap((template) =>
    (template.match(/\$\{\w+\}/g) ?? [])
      .map((one) => withSecrets(one))
      .filter((value) => isCredential(value, template)),
  );
}
