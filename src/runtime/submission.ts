import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { today } from '../base/clock.js';
import { toExactCsv } from '../base/csv.js';
import { dateIn, type IsoDate, offsetAt, toDate, toDay } from '../base/dates.js';
import { EpirefitError, messageOf } from '../base/errors.js';
import { groupBy } from '../base/groups.js';
import { lowest } from '../base/numbers.js';
import { either, quote } from '../base/text.js';
import { thresholdsFor } from '../core/future/outputs/outlook.js';
import { caveatsOf } from '../core/publish/hub/caveats.js';
import { regionsByLocation } from '../core/publish/hub/locations.js';
import { checkModelName } from '../core/publish/hub/metadata.js';
import { nextOpenRound, type Round, roundOn, roundsOf } from '../core/publish/hub/rounds.js';
import { hasStopped, isMain, type Part, rowsFor, withSampleIds } from '../core/publish/hub/submission.js';
import { type HubTarget, targetsOf } from '../core/publish/hub/targets.js';
import { faultsIn, faultsOf } from '../core/publish/hub/validation.js';
import type { Region } from '../core/region/region.js';
import { isFallback } from '../core/series/quantile-forecast.js';
import { stepOf } from '../core/series/step.js';
import { isUrl } from '../input/feeds/fetch.js';
import { type Hub, readHub } from '../input/hub.js';
import { shippedCodes } from '../input/regions/groups.js';
import type { Database } from '../store/database.js';
import { loadOutlook } from '../store/outlooks.js';
import { provenanceOf } from '../store/provenance.js';
import { Queries } from '../store/queries.js';
import { loadRegion } from '../store/regions.js';
import type { Submitting } from '../store/schedules.js';

/** Where what is done, and what is amiss, is told. */
export interface Notes {
  say(text: string): void;
  warn(text: string): void;
}

export interface HubFlags {
  hub?: string;
  model?: string;
  round?: IsoDate;
  horizonOffset?: number;
  asOf?: IsoDate;
  location?: string;
}

/** Reads the hub, and refuses a model's name that it would. */
export async function hubFor({ hub: source, model }: HubFlags, { warn }: Notes): Promise<Hub & { model: string }> {
  if (!source || !model)
    throw new EpirefitError('settings', 'A submission needs both --hub and --model.', 'See "epirefit export --help".');
  checkModelName(model);
  const hub = await readHub(source, model);
  for (const warning of hub.warnings) warn(warning);
  checkModelName(model, hub.metadataSchema);
  return { ...hub, model };
}

/** A schedule's settings for its submissions, with paths that any worker on this machine can follow. It refuses what the hub would. */
export async function checkedSubmitting(given: Submitting): Promise<Submitting> {
  const { tasks, horizons } = await hubFor(given, { say: () => undefined, warn: () => undefined });
  for (const round of roundsOf(tasks).slice(-1)) targetsOf(round, { ...horizons, stated: given.horizonOffset });
  return { ...given, hub: isUrl(given.hub) ? given.hub : resolve(given.hub), out: resolve(given.out) };
}

/** The hub's own zone or, where it names none, the regions' zone in which a day ends last. */
function zoneOf({ timeZone }: Hub, regions: readonly Region[]): string {
  const zones = [...new Set(regions.map((region) => region.timeZone))];
  return timeZone ?? (zones.length ? lowest(zones, (zone) => offsetAt(zone, Date.now())) : 'UTC');
}

/** One target's rows, and what they lack. */
interface Answer extends Part {
  /** A sentence for each place that is in trouble, or should have rows and has none. */
  troubles: string[];
  /** The places that have long stopped reporting, each with its last date. */
  stopped: string[];
}

/** Warns of each region that is left out or in trouble, but for those that have stopped. */
async function partOf(
  database: Database,
  target: HubTarget,
  regions: ReadonlyMap<string, Region>,
  { zone, asOf }: { zone: string; asOf?: IsoDate },
  { warn }: Notes,
): Promise<Answer> {
  const client = new Queries(async () => database);
  const last = toDate(target.lastAsOf);
  const limit = asOf && asOf < last ? asOf : last;
  const part: Answer = { target, rows: [], sources: [], troubles: [], stopped: [] };
  const lacks: [region: string, why: string][] = [];
  for (const [location, region] of regions) {
    const { id, name, timeZone } = region;
    const counts = await client.observations(id, { series: target.series });
    if (stepOf(counts.map(({ date, value, days }) => ({ day: toDay(date), value, days }))) === 'month') {
      if (isMain(target))
        warn(
          `${id} is left out of ${quote(target.id)}: its ${target.series} are by the month, and the hub's target is weekly.`,
        );
      continue;
    }
    const lastDate = counts.at(-1)?.date;
    if (lastDate && hasStopped(target, lastDate)) {
      part.stopped.push(`${name} (${lastDate})`);
      continue;
    }
    const forecast = await client.forecast(id, { asOf: limit < today(timeZone) ? limit : undefined, period: 'week' });
    const method = forecast.find((row) => row.target === target.series)?.method ?? null;
    const outlook = forecast.length ? await loadOutlook(database, forecast[0].run_id) : undefined;
    const rows =
      method === 'baseline'
        ? 'no model could forecast it, and a flat line is not submitted'
        : rowsFor(target, location, forecast, {
            margins: outlook?.margins[target.series],
            thresholds: thresholdsFor(region, target.series),
          });
    if (!isMain(target)) {
      if (typeof rows === 'string') lacks.push([id, rows]);
      else part.rows.push(...rows);
      continue;
    }
    const [{ state, error, model }] = await client.status(id);
    const isBroken = state === 'failed' || state === 'quarantined';
    const trouble = isBroken ? `${id} is ${state}. ${error ?? ''}`.trim() : '';
    if (typeof rows === 'string') {
      const sentence = `${id} is left out of ${quote(target.id)}: ${rows}. ${trouble}`.trim();
      // No later batch would mend a series that the feed does not have, or has too little of.
      if (isBroken || state === 'empty' || (lastDate && method !== 'baseline')) part.troubles.push(sentence);
      warn(sentence);
      continue;
    }
    if (isBroken) {
      part.troubles.push(trouble);
      warn(`${trouble} Its forecast is the one as of ${forecast[0].as_of}.`);
    }
    const { dataEnd, fetchedAt } = await provenanceOf(database, forecast[0].run_id, target.series);
    part.sources.push({
      location,
      region: id,
      dataEnd,
      fetchedOn: dateIn(zone, new Date(fetchedAt)),
      isFallback: isFallback({ series: target.series, method, period: 'week', model }),
    });
    part.rows.push(...rows);
  }
  for (const [why, own] of groupBy(lacks, ([, cause]) => cause))
    warn(
      `${own[0][0]}${own.length > 1 ? ` is, with ${own.length - 1} more,` : ' is'} left out of ${quote(target.id)}: ${why}.`,
    );
  // The quantiles must not be refused for the sake of an output that only goes with them.
  const [fault] = isMain(target) ? [] : faultsOf(part, [part]);
  if (fault) warn(`${quote(target.id)} is left out, since the hub would refuse it: ${fault}.`);
  return fault ? { ...part, rows: [] } : part;
}

function chosenRound({ tasks }: Hub, date: IsoDate | undefined, zone: string, { say }: Notes): Round {
  if (date) return roundOn(tasks, date);
  const round = nextOpenRound(tasks, today(zone));
  say(`The next open round is ${round.date}. It is due by the end of ${toDate(round.deadline)}, ${zone} time.`);
  return round;
}

function report(
  hub: Hub & { model: string },
  round: Round,
  parts: readonly Part[],
  zone: string,
  { say, warn }: Notes,
): void {
  for (const { target, rows } of parts.filter((part) => part.rows.length)) {
    const distinct = (column: string): unknown[] => [...new Set(rows.map((row) => row[column]))];
    const weeks = [...target.backcasts, ...target.weeks].filter(({ horizon }) => distinct('horizon').includes(horizon));
    const ends = weeks.map(({ horizon, end }) => `${horizon} (${toDate(end)})`).join(', ');
    say(
      `${quote(target.id)} as ${distinct('output_type').join(' and ')}: ${distinct('location').length} location(s)${ends && `, at the horizons ${ends}`}.`,
    );
  }
  for (const caveat of caveatsOf(round, parts, today(zone))) warn(caveat);
  if (hub.formats && !hub.formats.includes('csv'))
    warn(`The hub takes only ${either(hub.formats)} files, so convert this CSV file before you send it.`);
  if (!hub.hasMetadata)
    warn(
      `The hub takes no submission without model-metadata/${hub.model}.yml${hub.hasMetadata === false ? ', and does not have it yet' : ''}. For a draft, run this command again with --draft-metadata FOLDER.`,
    );
}

/** A hub's submission, from the stored forecasts of some regions. If they were `named`, each must have a place in it. */
export async function submissionOf(
  database: Database,
  ids: readonly string[],
  choice: 'named' | 'scheduled' | 'all',
  flags: HubFlags,
  notes: Notes,
): Promise<{ name: string; rows: object[]; troubles: string[] }> {
  const hub = await hubFor(flags, notes);
  const regions = await Promise.all(ids.map((id) => loadRegion(database, id)));
  const zone = zoneOf(hub, regions);
  const round = chosenRound(hub, flags.round, zone, notes);
  const targets = targetsOf(round, { ...hub.horizons, stated: flags.horizonOffset });
  if (!targets.length)
    throw new EpirefitError(
      'settings',
      `The round ${round.date} takes no forecast of weekly counts, rates or shares.`,
      'Check that it is the right hub.',
    );

  const codesOf = await shippedCodes();
  const namesOf = ({ code, feed, place, id, name }: Region): string[] => {
    const names = [code, feed?.place, place, id, name].flatMap((one) => one ?? []);
    return flags.location ? [flags.location] : [...names, ...names.flatMap(codesOf)];
  };
  // What is left out for good is told first, since an alert has room for only a few warnings.
  const held: string[] = [];
  const [parts, unused] = [[] as Answer[], new Set(ids)];
  for (const target of targets) {
    const located = regionsByLocation(target, regions, namesOf);
    for (const { id } of located.values()) unused.delete(id);
    parts.push(
      await partOf(
        database,
        target,
        located,
        { zone, asOf: flags.asOf },
        { ...notes, warn: (text) => void held.push(text) },
      ),
    );
  }
  const stopped = [...new Set(parts.flatMap((part) => part.stopped))];
  if (stopped.length)
    notes.warn(
      `${stopped.length} place(s) stopped reporting long before this round, and are left out: ${stopped.join(', ')}.`,
    );
  for (const warning of held) notes.warn(warning);

  const numbered = withSampleIds(parts);
  const rows = numbered.flatMap((part) => part.rows);
  const remedy = `The hub asks for ${either(targets.map(({ id }) => quote(id)))}. Check each region's "pathogen" or "disease", or name one of those as its "hubTarget", give it the hub's "code", and run it.`;
  if (choice === 'named' && unused.size)
    throw new EpirefitError('settings', `The hub has no place for ${[...unused].slice(0, 5).join(', ')}.`, remedy);
  if (!rows.length) throw new EpirefitError('not-found', 'There is no forecast for this round.', remedy);
  const faults = faultsIn(round, numbered);
  if (faults.length)
    throw new EpirefitError(
      'data',
      `The hub would refuse this submission, so it was not written: ${faults.slice(0, 5).join('; ')}.`,
      'Check the round, and that every region has been run.',
    );
  if (unused.size)
    notes.say(`${unused.size} stored region(s) are of other places or diseases, such as ${[...unused][0]}.`);
  report(hub, round, parts, zone, notes);

  return { name: `${round.date}-${hub.model}.csv`, rows, troubles: parts.flatMap((part) => part.troubles) };
}

/** Writes a submission into a folder under another name, and then renames it, so that nobody can read half of it. Gives its path. */
export async function writeSubmission(folder: string, name: string, rows: readonly object[]): Promise<string> {
  const [path, draft] = [join(folder, name), join(folder, `.${name}.${randomUUID()}.part`)];
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(draft, toExactCsv(rows));
    await rename(draft, path);
    return path;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new EpirefitError('settings', `${path} cannot be written (${messageOf(error)}).`, 'Give another folder.');
  }
}
