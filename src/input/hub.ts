import { dirname, join, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { z } from 'zod';
import { shown } from '../base/addresses.js';
import { clockOf, isIsoDate } from '../base/dates.js';
import { EpirefitError, messageOf, Unavailable } from '../base/errors.js';
import type { HorizonEvidence } from '../core/publish/hub/horizons.js';
import { type MetadataSchema, metadataSchema } from '../core/publish/hub/metadata.js';
import { type HubTasks, hubTasks } from '../core/publish/hub/tasks.js';
import { validate } from '../core/settings/validate.js';
import { isUrl } from './feeds/fetch.js';
import { readSmallTable } from './feeds/small-table.js';
import { readJson, readTextFile } from './json-file.js';

/** A hub's tasks, and what the files beside them add. */
export interface Hub {
  tasks: HubTasks;
  /** The zone of its deadlines. */
  timeZone?: string;
  formats?: string[];
  metadataSchema?: MetadataSchema;
  horizons: HorizonEvidence;
  /** Whether it has the model's metadata file; undefined where only its tasks are at hand. */
  hasMetadata?: boolean;
  /** About files that are there, but could not be read. */
  warnings: string[];
}

const adminFile = z.object({ timezone: z.string().optional(), file_format: z.array(z.string()).optional() });

const timediffCheck = z.object({
  fn: z.literal('opt_check_tbl_horizon_timediff'),
  args: z.object({ t0_colname: z.string() }),
});
const validationsFile = z.object({
  default: z.object({ validate_model_data: z.record(z.string(), z.unknown()).nullish() }).nullish(),
});

async function readAs<T extends z.ZodType>(schema: T, source: string): Promise<z.output<T>> {
  return validate(schema, await readJson(source, ''), source);
}

async function readAdmin(source: string): Promise<Pick<Hub, 'timeZone' | 'formats'>> {
  const { timezone, file_format: formats } = await readAs(adminFile, source);
  if (timezone) clockOf(timezone);
  return { timeZone: timezone, formats };
}

async function readCountedFrom(source: string): Promise<string | undefined> {
  const settings = validate(validationsFile, parseDocument(await readTextFile(source)).toJS() ?? {}, source);
  const checks = Object.values(settings.default?.validate_model_data ?? {});
  return checks.map((check) => timediffCheck.safeParse(check).data?.args.t0_colname).find(Boolean);
}

async function readCalendar(source: string): Promise<HorizonEvidence['calendar']> {
  const names = ['origin_date', 'horizon', 'target_end_date'];
  const table = await readSmallTable(source, names);
  const [round, horizon, end] = names.map((name) => table.column(name));
  return table.rows
    .map((row) => ({ round: row.cells[round], horizon: table.number(row, horizon, true), end: row.cells[end] }))
    .filter((row) => isIsoDate(row.round) && isIsoDate(row.end) && Number.isInteger(row.horizon));
}

function isAbsence(error: unknown): boolean {
  return error instanceof EpirefitError && /(does not exist|answered HTTP 4\d\d)\./.test(error.message);
}

/** Reads a hub from the path or URL of its tasks.json. Only from a folder named hub-config does it look into the folders beside. */
export async function readHub(source: string, model: string): Promise<Hub> {
  const given = await readJson(source, "Give the hub's hub-config/tasks.json, as a raw file.");
  const tasks = validate(hubTasks, given, `${shown(source)}, as a hub's tasks.json`);
  const folder = dirname(isUrl(source) ? source.replace(/[?#].*/, '') : resolve(source));
  const root = /\/hub-config$/.test(folder) ? dirname(folder) : undefined;
  const warnings: string[] = [];
  const optional = async <T>(
    base: string | undefined,
    name: string,
    read: (at: string) => Promise<T>,
  ): Promise<T | undefined> => {
    try {
      return base === undefined ? undefined : await read(isUrl(base) ? `${base}/${name}` : join(base, name));
    } catch (error) {
      // A file that is only out of reach may say which week a horizon means, or when the round closes.
      if (error instanceof Unavailable) throw error;
      if (!isAbsence(error))
        warnings.push(`The hub's ${name} could not be read, so its rules are not applied. ${messageOf(error)}`);
      return undefined;
    }
  };
  const [admin, schema, countedFrom, calendar, ...metadata] = await Promise.all([
    optional(folder, 'admin.json', readAdmin),
    optional(folder, 'model-metadata-schema.json', (at) => readAs(metadataSchema, at)),
    optional(folder, 'validations.yml', readCountedFrom),
    optional(root, 'supporting-files/forecasting_weeks.csv', readCalendar),
    ...['yml', 'yaml'].map((type) => optional(root, `model-metadata/${model}.${type}`, readTextFile)),
  ]);
  return {
    ...admin,
    tasks,
    metadataSchema: schema,
    horizons: { countedFrom, calendar },
    hasMetadata: root === undefined ? undefined : metadata.some(Boolean),
    warnings,
  };
}
