import { EpirefitError } from '../../base/errors.js';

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
