import { z } from 'zod';
import { bySeries, SERIES } from '../series/names.js';

const column = z.string().min(1).optional();

/** The settings that decide how a file is read. Each is needed only where the file itself does not say. */
export const readOptions = z.strictObject({
  /** Header names, where they are not recognised. */
  columns: z.strictObject({ date: column, place: column, ...bySeries(() => column), population: column }).optional(),
  /** What a file with one unnamed series holds. */
  series: z.enum(SERIES).optional(),
  counts: z.enum(['cumulative', 'daily', 'weekly']).optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  /** The year of the earliest date, where dates have none. */
  year: z.int().min(1900).max(2200).optional(),
  decimal: z.enum(['.', ',']).optional(),
  delimiter: z.string().length(1).optional(),
  encoding: z.string().optional(),
});

export type ReadOptions = z.infer<typeof readOptions>;

const PLACEHOLDER = /\$\{\w+\}/;
const SECRET_QUERY = /[?&][\w-]*(token|secret|password|api_?-?key|signature)=(?!\$\{)[^&]/i;
const SECRET_HEADER = /authorization|token|key|secret|cookie/i;
const KEEP_IN_ENVIRONMENT =
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the placeholder syntax that users write
  'this holds a credential; write ${EPIREFIT_FEED_NAME} and set that environment variable instead';

const source = z
  .string()
  .min(1)
  .refine((text) => !/^\w+:\/\/[^/@]*:(?!\$\{)[^/@]*@/.test(text) && !SECRET_QUERY.test(text), KEEP_IN_ENVIRONMENT)
  .refine((text) => !/^\w{2,}:\/\//.test(text) || /^https?:/i.test(text), 'expected a path, or an http or https URL');

export const feed = z.preprocess(
  (given: string | object) => (typeof given === 'string' ? { source: given } : given),
  readOptions.extend({
    source,
    /** This feed's name for the region, where it differs from the region's `place`. */
    place: z.coerce.string().optional(),
    headers: z
      .record(z.string().regex(/^[\w-]+$/), z.string())
      .refine(
        (headers) =>
          Object.entries(headers).every(([name, value]) => !SECRET_HEADER.test(name) || PLACEHOLDER.test(value)),
        KEEP_IN_ENVIRONMENT,
      )
      .optional(),
  }),
);

export type Feed = z.infer<typeof feed>;
