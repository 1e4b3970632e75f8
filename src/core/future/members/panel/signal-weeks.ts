import type { Day } from '../../../../base/dates.js';
import { lastWeekdayLike } from '../../../../base/dates.js';
import type { Snapshot } from '../../../data/nowcast/history.js';
import { historyOfVersions } from '../../../data/nowcast/history.js';
import { LADDERS } from '../../../data/nowcast/ladders.js';
import type { Count } from '../../../series/counts.js';
import { spreadOverDays } from '../../../series/counts.js';
import { Observation, scaleOf } from '../../../series/observation.js';
import type { Signal } from '../../../series/signals.js';
import { weeksOf } from '../../../series/weeks.js';
import type { Span } from './weeks.js';

/** A signal's newest week counts once it has reached so many days from the week's end. */
const DAYS_SHORT = 3;

/** A signal in the weeks of a span. Its unit is unknown, so each week is seven times the mean of the days that it knows. */
function inWeeks(counts: readonly Count[], { lastDay, weeks }: Span): Count[] {
  if (!counts.length) return [];
  const last = Math.min(lastWeekdayLike(lastDay, counts[counts.length - 1].day + DAYS_SHORT), lastDay);
  return weeksOf(spreadOverDays(counts), last - 7 * weeks + 1, last).flatMap(({ end, total, days }) =>
    total >= 0 && days ? { day: end, value: (7 * total) / days, days: 7 } : [],
  );
}

/** A signal as it stands and as it stood in the weeks before, as weekly effective counts. None if it has no week in the span. */
export function signalSnapshots({ versions }: Signal, span: Span): (Snapshot | undefined)[] {
  const [newest, ...earlier] = historyOfVersions({ levels: [...versions] }).levels ?? [];
  const counts = inWeeks(newest?.counts ?? [], span).filter(({ day }) => day > span.lastDay - 7 * span.weeks);
  if (!counts.length) return [];
  const observation = new Observation(scaleOf('concentration', counts));
  // Of an earlier version, only the weeks that may still change are needed.
  const revised = earlier
    .slice(0, LADDERS.week.releases)
    .map((one) => inWeeks(one?.counts ?? [], { lastDay: span.lastDay, weeks: LADDERS.week.ages + 1 }));
  return [counts, ...revised].map((weeks) =>
    weeks.length ? { day: weeks[weeks.length - 1].day, counts: observation.toCounts(weeks) } : undefined,
  );
}

/** A signal as it was known on a day. */
export function signalOn({ name, versions }: Signal, day: Day): Signal {
  return {
    name,
    versions: versions
      .filter(({ published }) => published <= day)
      .map((one) =>
        (one.counts.at(-1)?.day ?? day) > day
          ? { ...one, counts: one.counts.filter((count) => count.day <= day) }
          : one,
      ),
  };
}
