import { unedited } from '../../region/edits.js';
import type { DataWarning } from '../../series/counts.js';
import { isFlow, isHospital } from '../../series/names.js';
import { AS_COUNTED, Observation } from '../../series/observation.js';
import type { Point } from '../../series/points.js';
import type { SeriesData } from '../../series/series.js';
import { stepOf } from '../../series/step.js';
import type { Nowcast } from '../nowcast/totals.js';
import type { Draft, Evidence } from './draft.js';
import { edited } from './edited.js';
import { fallingAway } from './falling-away.js';
import { falseZeros } from './false-zeros.js';
import { gaps } from './gaps.js';
import { heldBack, outages } from './held-back.js';
import { holidays } from './holidays.js';
import { lateReports } from './late-reports.js';
import { negative } from './negative.js';
import { backlogs, leap, outliers } from './outliers.js';
import { frozen } from './silence.js';
import { underReported } from './under-reported.js';
import { warningsOf } from './warnings.js';

/** A cleaned series, with the nowcast that gave its last values, and what a reader should know. Plain JSON. */
export interface Cleaned extends SeriesData {
  /** In effective counts. */
  nowcast: Nowcast;
  warnings: DataWarning[];
}

const always = (): boolean => true;
const ofBeds = ({ name }: Draft): boolean => isHospital(name) && !isFlow(name);
const ofFlows = ({ name }: Draft): boolean => isFlow(name);
const ofEvents = (draft: Draft): boolean => ofFlows(draft) && draft.observation.isCount;
/** A feed's `incompleteDays` takes the place of what is inferred of incomplete counts, and 0 takes every count as it is. */
const unlessSet = (draft: Draft): boolean => ofFlows(draft) && draft.incompleteDays === undefined;
const unlessAsItIs = (draft: Draft): boolean => ofFlows(draft) && draft.incompleteDays !== 0;

/** The rules, the firmest evidence first, and the series that each is for. Each sees what the earlier ones have left. */
const RULES: readonly [rule: (draft: Draft) => void, applies: (draft: Draft) => boolean][] = [
  [edited, always],
  [frozen, ofFlows],
  [lateReports, ofFlows],
  [underReported, unlessAsItIs],
  [falseZeros, unlessSet],
  [heldBack, ofEvents],
  [negative, always],
  [backlogs, ofEvents],
  [outages, ofEvents],
  [outliers, unlessAsItIs],
  [leap, ofBeds],
  [fallingAway, (draft) => ofEvents(draft) && unlessSet(draft) && draft.nowcast === undefined],
  [holidays, ofFlows],
  [gaps, ofFlows],
];

/** The releases that revisions are learnt from: as effective counts, with a hole for each count that a person has edited. */
export function usableSnapshots({ snapshots = [], edits = [], scale = AS_COUNTED }: Evidence): Draft['snapshots'] {
  const observation = new Observation(scale);
  return snapshots.map((one) => one && { ...one, counts: observation.toCounts(unedited(one.counts, edits)) });
}

const FIRST_TOTAL = 'it is the first of a running total, and covers all that came before';

function draftOf(evidence: Evidence): Draft {
  const { counts, region = {} } = evidence;
  const observation = new Observation(evidence.scale ?? AS_COUNTED);
  return {
    ...evidence,
    region,
    observation,
    step: stepOf(counts),
    points: counts.map(({ day, value, days }) => ({
      end: day,
      days,
      reported: value,
      value: observation.toCount(value),
      sd: 0,
      ...(days || !isFlow(evidence.name) ? { status: 'reported' } : { status: 'undated', reason: FIRST_TOTAL }),
    })),
    snapshots: usableSnapshots(evidence),
  };
}

function inOwnUnit(point: Point, observation: Observation): Point {
  const { value, sd } = point;
  return value === null ? point : { ...point, value: observation.fromCount(value), sd: observation.fromCount(sd) };
}

/** The one place where a count is judged wrong or incomplete. It gives each period a value to use, its error and a status. */
export function clean(evidence: Evidence): Cleaned {
  const draft = draftOf(evidence);
  if (draft.points.length) for (const [rule, applies] of RULES) if (applies(draft)) rule(draft);
  const { name, step, observation } = draft;
  const points = observation.isCount ? draft.points : draft.points.map((point) => inOwnUnit(point, observation));
  const spurned = new Set(
    points.flatMap(({ end, status, finding }) => (status === 'left out' || finding === 'replaced' ? end : [])),
  );
  const nowcast = (draft.nowcast ?? []).filter(({ day }) => !spurned.has(day));
  const series = { name, step, ...(evidence.scale ?? AS_COUNTED), points, nowcast };
  return { ...series, warnings: warningsOf(series) };
}
