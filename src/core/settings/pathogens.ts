import { z } from 'zod';
import { clamp } from '../../base/numbers.js';
import { fold, quote, suggest } from '../../base/text.js';
import { share } from './fields.js';
import { LIBRARY } from './pathogen-library.generated.js';

const SHORTEST_DAYS = 0.5;
const LONGEST_DAYS = 30;
const days = z.number().min(SHORTEST_DAYS).max(LONGEST_DAYS);

export const naturalHistory = z
  .strictObject({
    name: z.string().trim().min(1).max(50).optional().describe('What to call it.'),
    generationDays: days.min(1).describe('The mean time from one infection to those it causes.'),
    generationSd: days
      .optional()
      .describe("The generation time's standard deviation, in days. Without it, half the mean."),
    immunityDays: z.number().min(30).max(36_500).describe('How long immunity lasts, on average.'),
    latentDays: days.optional().describe('From infection to being infectious. Without it, half the generation time.'),
    incubationMaxDays: z
      .number()
      .min(1)
      .max(120)
      .optional()
      .describe('The longest incubation period, from infection to symptoms.'),
    dispersion: z
      .number()
      .min(0.01)
      .max(1000)
      .optional()
      .describe(
        'The k of the negative binomial number of people that a case infects. Small values mean superspreading.',
      ),
    caseFatality: share.positive().optional().describe('Deaths per reported case.'),
    severeDays: days.optional().describe('How long severe disease lasts.'),
    admittedShare: share
      .positive()
      .default(1 / 60)
      .describe('The prior of admissions per infection.'),
    beds: z
      .strictObject({
        admittedShare: share,
        hospitalFatality: share.positive(),
        icuShare: share,
        wardDays: days.min(1),
        icuDays: days.min(1),
      })
      .partial()
      .optional()
      .describe("Completes a region's `beds`, once those give a share or a stay."),
    seasonal: z
      .boolean({ error: 'expected true if it returns in seasons, or false if its outbreaks end' })
      .describe('`true` if it returns in seasons, and `false` if it comes as an outbreak that may end.'),
    paperRates: z
      .boolean()
      .optional()
      .describe("Whether the model keeps its paper's rates, as for COVID-19. `latentDays` overrules it."),
    caveat: z
      .string()
      .trim()
      .min(1)
      .max(500)
      .optional()
      .describe('Where the model is only an approximation of this disease. Each run says it.'),
  })
  .refine(({ generationDays, latentDays = 0 }) => latentDays <= generationDays - SHORTEST_DAYS, {
    path: ['latentDays'],
    message: 'expected at least half a day less than "generationDays"',
  });

export type NaturalHistory = z.infer<typeof naturalHistory>;

export type PathogenName = keyof typeof LIBRARY;

export const PATHOGEN_NAMES = Object.keys(LIBRARY) as PathogenName[];

const PATHOGENS = Object.fromEntries(PATHOGEN_NAMES.map((name) => [name, naturalHistory.parse(LIBRARY[name])]));

export function isPathogenName(name: unknown): name is PathogenName {
  return PATHOGEN_NAMES.some((known) => known === name);
}

/** What to do about a name that is not in the library. */
export function unknownPathogen(name: string): string {
  const meant = PATHOGEN_NAMES.find((known) => fold(known) === fold(name)) ?? pathogenMentioned(name);
  const hint = meant ? `Did you mean ${quote(meant)}? ` : suggest(name, PATHOGEN_NAMES);
  return `${hint}The library has ${PATHOGEN_NAMES.join(', ')}`;
}

/** The same disease at another pace: its latent period and spread keep their proportions to the generation time. */
function withGenerationDays(history: NaturalHistory, generationDays: number): NaturalHistory {
  if (generationDays === history.generationDays) return history;
  const { latentDays, generationSd } = history;
  const scale = generationDays / history.generationDays;
  return {
    ...history,
    generationDays,
    latentDays: latentDays && clamp(latentDays * scale, SHORTEST_DAYS, generationDays - SHORTEST_DAYS),
    generationSd: generationSd && clamp(generationSd * scale, SHORTEST_DAYS, LONGEST_DAYS),
  };
}

type Written = z.input<typeof naturalHistory>;

/** One of the library's pathogens with some values changed. */
function extended(name: PathogenName, changes: Partial<Written>): Written {
  const pace = naturalHistory.shape.generationDays.safeParse(changes.generationDays).data;
  const base =
    pace && pace !== PATHOGENS[name].generationDays
      ? { ...withGenerationDays(PATHOGENS[name], pace), paperRates: undefined }
      : PATHOGENS[name];
  const { beds } = changes;
  return { ...base, ...changes, ...(beds && typeof beds === 'object' && { beds: { ...base.beds, ...beds } }) };
}

/** A name from the library, a natural history of one's own, or changes to the one that `extends` names. */
export const pathogen = z
  .custom<string | Written | (Partial<Written> & { extends: string })>()
  .transform((given, context): PathogenName | Written => {
    const refuse = (message: string, ...path: string[]): never => {
      context.issues.push({ code: 'custom', input: given, path, message });
      return z.NEVER;
    };
    const unknown = (name: unknown): string => `${quote(String(name))} is unknown. ${unknownPathogen(String(name))}`;
    if (isPathogenName(given)) return given;
    if (typeof given === 'string') return refuse(`${unknown(given)}. You may also give a pathogen file's path`);
    if (typeof given !== 'object' || !given || Array.isArray(given))
      return refuse('expected a name, a path, or your own "generationDays", "immunityDays" and "seasonal"');
    const { extends: base, ...own } = given as Written & { extends?: unknown };
    if (base !== undefined && !isPathogenName(base)) return refuse(unknown(base), 'extends');
    const whole = base ? extended(base, own) : own;
    // Checked here, since a union that fails does not say which key is wrong.
    const { error } = naturalHistory.safeParse(whole, { reportInput: true });
    context.issues.push(...((error?.issues ?? []) as z.core.$ZodRawIssue[]));
    return error ? z.NEVER : whole;
  })
  .pipe(z.union([z.enum(PATHOGEN_NAMES), naturalHistory]));

type Named = z.output<typeof pathogen>;

/** The keys of a region that its natural history follows from. */
export interface PathogenSettings {
  pathogen?: Named;
  generationDays?: number;
}

/**
 * A region's natural history, at its own generation time if it has one; undefined if it names no pathogen.
 * It has `latentDays` unless the model keeps its paper's rates.
 */
export function naturalHistoryOf(region: PathogenSettings & { pathogen: Named }): NaturalHistory;
export function naturalHistoryOf(region: PathogenSettings): NaturalHistory | undefined;
export function naturalHistoryOf({ pathogen: given, generationDays }: PathogenSettings): NaturalHistory | undefined {
  if (!given) return undefined;
  const written = typeof given === 'string' ? PATHOGENS[given] : given;
  const history = withGenerationDays(written, generationDays ?? written.generationDays);
  // Two equal stages give the narrowest generation time that the model can have.
  return history.latentDays || history.paperRates ? history : { ...history, latentDays: history.generationDays / 2 };
}

/** The one that the papers' models were written for, and that their schemas' defaults are of. */
export const PAPERS_HISTORY = naturalHistoryOf({ pathogen: 'covid-19' });

/** These are tried first, so that SARS-CoV-2 is not SARS, a pandemic's influenza is influenza, and each clade is mpox. */
const SPELLINGS: [PathogenName, RegExp][] = [
  ['covid-19', /\bcovid|\bsars ?(cov|coronavirus)? ?(2|ii)(?!\d)/],
  ['influenza', /\b(in)?flu(enza)?\b/],
  ['mpox', /\b(monkey ?|m)pox\b/],
  ['pertussis', /\bwhooping cough\b/],
  ...PATHOGEN_NAMES.map((name): [PathogenName, RegExp] => [name, new RegExp(`\\b${fold(name)}\\b`)]),
];

/** The known pathogen that some words name. */
export function pathogenMentioned(text: string): string | undefined {
  const words = fold(text);
  return SPELLINGS.find(([, spelling]) => spelling.test(words))?.[0];
}

const LABELS = ['COVID-19', 'RSV', 'SARS', 'MERS', 'Ebola', 'Marburg', 'pandemic influenza', 'mpox clade I'];

/** A pathogen's name as it is written in a sentence. */
export function pathogenLabel(name: string): string {
  return (isPathogenName(name) && LABELS.find((label) => fold(label) === fold(name))) || name;
}
