import { z } from 'zod';
import { EpirefitError } from '../../base/errors.js';
import { quote, suggest } from '../../base/text.js';

function keysIn(node: unknown, keys: Set<string>): Set<string> {
  if (typeof node !== 'object' || node === null) return keys;
  for (const [name, child] of Object.entries(node)) {
    if (name === 'properties') for (const key of Object.keys(child)) keys.add(key);
    keysIn(child, keys);
  }
  return keys;
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): string {
  const pathTo = (...more: string[]): string => quote([...issue.path, ...more].join('.'));
  if (issue.code === 'unrecognized_keys') {
    const known = keysIn(
      z.toJSONSchema(schema, { unrepresentable: 'any' }),
      keysIn(z.toJSONSchema(schema, { unrepresentable: 'any', io: 'input' }), new Set()),
    );
    return issue.keys
      .map((key) => {
        const hint = known.has(key) ? 'It belongs elsewhere, or to another model.' : suggest(key, known);
        return `unknown key ${pathTo(key)}. ${hint}`.trim();
      })
      .join(' ');
  }
  const subject = issue.path.length ? pathTo() : 'the top level';
  // A schema's own message, unlike Zod's, says what to write.
  if (issue.code === 'invalid_type' && issue.input === undefined)
    return `${subject} is missing${issue.message.startsWith('expected') ? `: ${issue.message}` : ''}.`;
  const found =
    ['string', 'number'].includes(typeof issue.input) && issue.code !== 'custom'
      ? ` (found ${quote(String(issue.input))})`
      : '';
  return `${subject}: ${issue.message}${found}.`;
}

/** Parses settings, or throws one error that names each wrong key. */
export function validate<T extends z.ZodType>(schema: T, given: unknown, where: string): z.output<T> {
  const result = schema.safeParse(given, { reportInput: true });
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, 5).map((issue) => explain(issue, schema));
  throw new EpirefitError('settings', `${where}: ${problems.join(' ')}`, 'Correct it and try again.');
}
