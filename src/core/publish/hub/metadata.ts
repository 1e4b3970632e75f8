import { z } from 'zod';
import { EpirefitError } from '../../../base/errors.js';
import { either, quote } from '../../../base/text.js';

const field = z.object({
  description: z.string().optional(),
  pattern: z.string().optional(),
  maxLength: z.number().optional(),
  enum: z.array(z.unknown()).optional(),
  items: z.object({ required: z.array(z.string()).optional() }).optional(),
});

/** A hub's model-metadata-schema.json, as far as names and a draft need it. */
export const metadataSchema = z.object({
  properties: z.record(z.string(), field),
  required: z.array(z.string()).default([]),
});

export type MetadataSchema = z.infer<typeof metadataSchema>;

/** For a hub whose schema is not at hand: what most hubs require. */
const USUAL_SCHEMA: MetadataSchema = {
  properties: { model_contributors: { items: { required: ['name', 'affiliation', 'email'] } } },
  required: [
    'team_name',
    'team_abbr',
    'model_name',
    'model_abbr',
    'model_contributors',
    'license',
    'data_inputs',
    'methods',
    'methods_long',
  ],
};

function namesIn(model: string): Record<string, string> {
  const [team, name] = model.split('-');
  return { team_abbr: team, model_abbr: name, model_id: model };
}

/** JSON Schema's patterns are JavaScript's, but hubs write them for R too. One that does not compile here is the hub's to apply. */
function matches(pattern: string, text: string): boolean {
  try {
    return new RegExp(pattern).test(text);
  } catch {
    return true;
  }
}

/** Refuses a name that hubValidations' `parse_file_name` or the hub's schema would. The schemas allow a "+", but the validator does not. */
export function checkModelName(model: string, schema?: MetadataSchema): void {
  const refuse = (remedy: string): never => {
    throw new EpirefitError('settings', `${quote(model)} is not a name that the hub takes for a model.`, remedy);
  };
  if (!/^\w+-\w+$/.test(model))
    refuse('Write it as TEAM-NAME: letters, digits and "_", with one hyphen between the two.');
  for (const [key, value] of Object.entries(namesIn(model))) {
    const { maxLength = Infinity, pattern } = schema?.properties[key] ?? {};
    if (value.length > maxLength)
      refuse(
        `Its model-metadata-schema.json allows ${maxLength} characters in ${key}, and ${quote(value)} has ${value.length}. Shorten it.`,
      );
    if (pattern && !matches(pattern, value))
      refuse(`Its model-metadata-schema.json wants ${key} to match ${pattern}, and ${quote(value)} does not.`);
  }
}

export interface MetadataField {
  key: string;
  value: unknown;
  /** What to write, where the value is blank. */
  hint?: string;
}

/** A model's metadata. What only its team knows is blank, so the hub refuses the draft until that is filled in. */
export function draftMetadata(model: string, version: string, schema: MetadataSchema = USUAL_SCHEMA): MetadataField[] {
  const known: Record<string, unknown> = {
    ...namesIn(model),
    model_name: 'epirefit',
    model_version: version,
    methods:
      'A compartment model that is refitted to each release, averaged with statistical models learnt from all locations.',
    methods_long:
      'Late reports are corrected by a nowcast that is learnt from earlier releases. A compartment model with two age groups is fitted to the most recent weeks. Its forecast is averaged with those of a regression and of boosted trees, which are trained on all locations of the feed together. They also read any other signals that are set, such as emergency visits, with weights that are learnt from the past. Each location has its own quantiles, and their correlation is not modelled.',
    ensemble_of_models: true,
    ensemble_of_hub_models: false,
  };
  const keys = new Set([...schema.required, ...Object.keys(known).filter((key) => key in schema.properties)]);
  return [...keys].map((key) => {
    if (Object.hasOwn(known, key)) return { key, value: known[key] };
    const { items, description, enum: options } = schema.properties[key] ?? {};
    const hints = [description, options && `(${either(options.map(String))})`].flatMap((hint) => hint ?? []);
    const value = items?.required ? [Object.fromEntries(items.required.map((name) => [name, null]))] : null;
    return { key, value, hint: hints.join(' ').replace(/\s+/g, ' ') };
  });
}
