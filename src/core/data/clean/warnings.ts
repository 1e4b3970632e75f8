import { toDate } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { sum } from '../../../base/numbers.js';
import type { DataWarning } from '../../series/counts.js';
import { Observation } from '../../series/observation.js';
import type { Finding, Point } from '../../series/points.js';
import type { SeriesData } from '../../series/series.js';
import { periodOf } from '../../series/totals.js';
import { LEVELS, MEDIAN } from '../../statistics/quantiles.js';
import { daysOfWeekTo, finalQuantiles, type Nowcast } from '../nowcast/totals.js';
import { VOUCH } from './silence.js';

type Told = SeriesData & { nowcast: Nowcast };

/** More runs of one finding than this are told of together. */
const MOST_RUNS = 10;

/** A nowcast that moves the last week by less than this share needs no warning. */
const SLIGHT = 0.05;

/** What a person can do about a finding. */
const REMEDIES: Partial<Record<Finding, string>> = {
  incomplete: `The feed's "incompleteDays: 0" takes every count as it is.`,
  implausible: `If it is right, give it in the region's "replace".`,
  stale: VOUCH,
};

function whatIsDone(run: readonly Point[], observation: Observation): string {
  const { status, finding, value, days } = run[run.length - 1];
  if (status === 'undated') return 'count in totals, and toward no day';
  if (status === 'partial') return 'stay out of the fit';
  if (value === null) return 'are left out';
  if (finding === 'catch-up' || finding === 'irregular') return `are fitted over ${days} days`;
  if (status !== 'corrected') return 'are kept';
  const [verb, preposition] = finding === 'incomplete' ? ['scaled up', 'to'] : ['taken', 'as'];
  return `are ${verb}${run.length > 1 ? ', the last' : ''} ${preposition} ${observation.inWords(value)}`;
}

/** Some points in a row that have one status for one reason, in a sentence. */
function sentenceOf(series: Told, run: readonly Point[]): string {
  const [observation, first, last] = [new Observation(series), run[0], run[run.length - 1]];
  const [from, to, { name }] = [toDate(first.end), toDate(last.end), series];
  if (last.finding === 'gap')
    return `No ${name} are known for the ${sum(run.map(({ days }) => days))} day(s) to ${to}: ${last.reason}.`;
  if (last.finding === 'stale')
    return `The feed repeats the same total of ${name} while its dates advance: ${last.reason}.`;
  // A warning is an output too, so it does not quote what a person has struck out.
  const reported = last.reported === null || last.finding === 'excluded' ? '' : observation.inWords(last.reported);
  const one = observation.isCount
    ? `The ${reported && `${reported} `}${name} of ${to}`
    : `The ${name} of ${to}${reported && `, at ${reported},`}`;
  const which = run.length > 1 ? `The ${run.length} counts of ${name} from ${from} to ${to}` : one;
  return `${which} ${whatIsDone(run, observation)}: ${last.reason}.`;
}

function runsOf(points: readonly Point[]): Point[][] {
  const runs: Point[][] = [];
  let open: Point[] = [];
  for (const [i, point] of points.entries()) {
    const { finding, reason } = point;
    // A gap is a run of its own, and ends no other.
    if (finding === 'gap') {
      if (points[i - 1].finding === 'gap') runs[runs.length - 1].push(point);
      else runs.push([point]);
    } else if (finding && open[0]?.finding === finding && open[0].reason === reason) open.push(point);
    else {
      open = [point];
      if (finding && finding !== 'no report' && finding !== 'holiday') runs.push(open);
    }
  }
  return runs;
}

function nowcastWarnings(series: Told): DataWarning[] {
  const { name, nowcast } = series;
  const last = nowcast.at(-1)?.day;
  if (last === undefined) return [];
  const [week, observation] = [daysOfWeekTo(nowcast, last), new Observation(series)];
  const counts = [sum(week.map((one) => one.reported)), ...finalQuantiles(week)];
  const [reported, ...final] = counts.map((count) => observation.inWords(observation.published(count)));
  const message = `The last ${name} are incomplete: the ${periodOf(series)} to ${toDate(last)} has ${reported} so far, and should end near ${final[MEDIAN]} (${final[1]} to ${final[LEVELS.length - 2]}). The fit uses the corrected counts.`;
  return counts[1 + MEDIAN] > (1 + SLIGHT) * counts[0]
    ? [{ kind: 'incomplete', series: name, date: toDate(last), message }]
    : [];
}

/** A warning for each run of points that the cleaning has changed or doubted, oldest first. */
export function warningsOf(series: Told): DataWarning[] {
  const runs = runsOf(series.points);
  const byFinding = groupBy(runs, ([{ finding }]) => finding);
  const told = runs.flatMap((run): DataWarning | [] => {
    const { finding = 'gap', end } = run[run.length - 1];
    const alike = byFinding.get(finding) ?? [];
    const others = alike.length > (finding === 'irregular' ? 1 : MOST_RUNS) ? alike.length - 1 : 0;
    if (others && run !== alike[others]) return [];
    const sentences = [
      sentenceOf(series, run),
      others && `The like was done ${others} time(s) before, as "epirefit series" shows.`,
      others && finding === 'gap' && `If such days had no ${series.name}, set the feed's "missingDays" to zero.`,
      run[0].status !== 'reported' && (finding !== 'incomplete' || !series.scale) && REMEDIES[finding],
    ];
    // A total that stands still is dated by its last news, so that it is the same trouble from day to day.
    const date = toDate(finding === 'stale' ? run[0].end - run[0].days : end);
    return {
      kind: finding === 'backlog' ? 'dump' : finding,
      series: series.name,
      date,
      message: sentences.filter(Boolean).join(' '),
    };
  });
  return [...told, ...nowcastWarnings(series)];
}
