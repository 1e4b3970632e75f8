import { z } from 'zod';
import { feed } from './feed-schema.js';

const { source, place } = feed.out.shape;

export const signal = z.preprocess(
  (given: string | object) => (typeof given === 'string' ? { source: given } : given),
  feed.out.extend({
    source: source
      .optional()
      .describe("A URL or a path. Without one it reads the region's `feed`, whose settings its own then amend."),
    place: place.describe('The one place of its file that stands for every place of the feed, such as the nation.'),
    placeNames: z
      .record(z.string(), z.coerce.string())
      .optional()
      .describe(
        "What its file calls the feed's places, where that differs, as `{'01': AL}`. A group may name a column of its table of places instead.",
      ),
  }),
);

export type SignalSettings = z.infer<typeof signal>;

const MOST_SIGNALS = 12;

export const signals = z
  .record(z.string().regex(/^[a-z][a-z\d_-]{0,39}$/), signal.optional(), {
    error: ({ code }) =>
      code === 'invalid_key'
        ? 'expected a name of up to 40 lower-case letters, digits, "-" and "_", which begins with a letter'
        : 'expected names, each with its settings, as {wastewater: {source: levels.csv, unit: concentration}}',
  })
  .refine((all) => Object.keys(all).length <= MOST_SIGNALS, `expected at most ${MOST_SIGNALS} signals`);
