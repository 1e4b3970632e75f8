import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { significant, sum } from '../../base/numbers.js';
import { listed, quote, whole } from '../../base/text.js';
import { daysOf, seriesLabel } from '../models/fit/rests-on.js';
import { type RestsOn, type StageReport, valuesOf } from '../models/fit/stage.js';
import type { Count, Observations } from '../series/counts.js';
import { type Driver, isFlow, type SeriesName } from '../series/names.js';
import type { RunChange } from './changes.js';

/** All that a run's stages depend on. */
export interface StageSources {
  asOf: IsoDate;
  version: string;
  settings: Record<string, unknown>;
  series: Driver;
  observations: Observations;
  /** The series whose last counts were taken as incomplete. */
  incomplete: SeriesName[];
}

/** A run's stages and seasons, and their sources. Those are costly, and asked for only if a settled value has changed. */
export interface StagesOfRun {
  stages: readonly StageReport[];
  sources(): Promise<StageSources>;
}

type Both<T> = [before: T, now: T];

/** A line names this many of a stage's values at most. */
const MOST_VALUES = 3;
const NO_BEARING = ['name', 'disease', 'code', 'timeZone', 'scenarios', 'defaults'];
const NO_CAUSE = 'The cause is not known: its counts, the settings and the version are the same.';

function isSettled(report: StageReport | undefined): boolean {
  return report?.status === 'fitted' || report?.status === 'observed';
}

/** A stage's values as they are told. A change too small to show here is not told of. */
function shownValues(report: StageReport | undefined): Map<string, number> {
  const estimates = report?.estimates.filter(({ parameter, assumed }) => !assumed && parameter !== 'seed') ?? [];
  return new Map(estimates.map(({ parameter, value }) => [parameter, significant(value, 3)]));
}

function someOf(values: readonly string[]): string[] {
  const others = values.length - MOST_VALUES;
  return others > 0 ? [...values.slice(0, MOST_VALUES), `${others} more`] : [...values];
}

function span(report: StageReport | undefined): string | undefined {
  return report?.window ? `${report.window.from} to ${report.window.to}` : undefined;
}

/** What became of a settled stage; undefined if it stayed put. */
function whatMoved(was: StageReport, is: StageReport | undefined): string | undefined {
  const now = shownValues(is);
  const values = [...shownValues(was)]
    .filter(([name, value]) => now.get(name) !== value)
    .map(([name, value]) => `${name} from ${value} to ${now.get(name) ?? 'no value'}`);
  const window = span(is) && span(is) !== span(was) ? [`its window, which is now ${span(is)}`] : [];
  const moves = listed([...someOf(values), ...window]);
  if (isSettled(is)) return moves ? `The settled stage ${was.stage} has changed: ${moves}.` : undefined;
  const state = is ? `is now ${is.status.replace('_', ' ')}` : 'is gone';
  return `The stage ${was.stage} was settled and ${state}${moves && `, which changes ${moves}`}.`;
}

function revision(series: SeriesName, last: Day, counts: Both<readonly Count[]>): string[] {
  const [before, now] = counts.map((own) => new Map(own.filter(({ day }) => day <= last).map((one) => [one.day, one])));
  const days = [...new Set([...before.keys(), ...now.keys()])].filter(
    (day) => before.get(day)?.value !== now.get(day)?.value || before.get(day)?.days !== now.get(day)?.days,
  );
  if (!days.length) return [];
  const [from, to] = [Math.min(...days), Math.max(...days)].map(toDate);
  const when = from === to ? `of ${from}` : `of ${days.length} dates from ${from} to ${to}`;
  const [old, revised] = [before, now].map((own) => whole(sum(days.map((day) => own.get(day)?.value ?? 0))));
  return [`the feed revised the ${seriesLabel(series)} ${when}${isFlow(series) ? `, from ${old} to ${revised}` : ''}`];
}

/** What is different among the things that a stage was fitted from. */
function changedSources(restsOn: RestsOn, [before, now]: Both<StageSources>): string[] {
  const keys = Object.keys({ ...before.settings, ...now.settings }).filter(
    (key) => !NO_BEARING.includes(key) && JSON.stringify(before.settings[key]) !== JSON.stringify(now.settings[key]),
  );
  // A version has defaults of its own, so only the settings of one version can be compared.
  const program =
    before.version === now.version
      ? keys.length
        ? [`the region's ${listed(keys.map(quote))} changed`]
        : []
      : [`epirefit went from version ${before.version} to ${now.version}`];
  return [
    ...daysOf(restsOn).flatMap(([series, date]) =>
      revision(series, Math.min(toDay(date), toDay(before.asOf)), [
        before.observations[series],
        now.observations[series],
      ]),
    ),
    ...program,
    ...(before.series === now.series ? [] : [`the model is now fitted to ${now.series}, not ${before.series}`]),
  ];
}

/** How later days can reach back to a stage whose sources are the same. */
function laterCause(
  was: StageReport,
  stages: Both<readonly StageReport[]>,
  sources: Both<StageSources>,
): string | undefined {
  const [before, now] = stages.map((own) => valuesOf(own));
  const is = stages[1].find(({ stage }) => stage === was.stage);
  if ((before.seasonR === undefined) !== (now.seasonR === undefined))
    return 'the feed has gone from days to weeks, or back, which decides whether it is fitted by seasons';
  if (now.seasonR !== undefined && was.window && is?.window && is.window.from > was.window.to)
    return "a new season has begun, and this stage is always the latest season's";
  if (before.stagedReportingRatio !== now.stagedReportingRatio)
    return 'there are now too many cases for all to be severe ones, so the share that is reported is assumed anew';
  const corrected = daysOf(was.restsOn).find(([series]) =>
    sources.some(({ incomplete }) => incomplete.includes(series)),
  );
  return corrected && `the correction of incomplete ${corrected[0]} has changed`;
}

/** The stages that a run has settled, and each settled one that it has changed, with the cause. */
export async function changesOfStages(before: StagesOfRun, now: StagesOfRun): Promise<RunChange[]> {
  const named = ({ stages }: StagesOfRun, name: string): StageReport | undefined =>
    stages.find(({ stage }) => stage === name);
  // The latest season is also the stage `beta`, and is told of once.
  const isRepeat = (name: string): boolean =>
    name.startsWith('season') && span(named(now, name) ?? named(before, name)) === span(named(now, 'beta'));

  const texts: string[] = [];
  let sources: Both<StageSources> | undefined;
  for (const was of before.stages.filter((one) => isSettled(one) && !isRepeat(one.stage))) {
    const is = named(now, was.stage);
    const moved = whatMoved(was, is);
    if (!moved) continue;
    sources ??= [await before.sources(), await now.sources()];
    const cause =
      changedSources({ ...is?.restsOn, ...was.restsOn }, sources).join('; ') ||
      laterCause(was, [before.stages, now.stages], sources);
    texts.push(`${moved} ${cause ? `This is because ${cause}.` : NO_CAUSE}`);
  }
  for (const is of now.stages) {
    if (!isSettled(is) || isSettled(named(before, is.stage)) || isRepeat(is.stage)) continue;
    const values = [...shownValues(is)].map(([name, value]) => `${name} ${value}`);
    texts.push(`The stage ${is.stage} is settled, with ${listed(someOf(values))}.`);
  }
  return texts.map((text) => ({ kind: 'stage', text }));
}
