import type { Day } from '../../../../base/dates.js';
import type { PanelForecast } from '../../../data/input.js';
import { LONGEST_PAUSE } from '../../../series/counts.js';
import type { SeriesData } from '../../../series/series.js';
import type { Signal } from '../../../series/signals.js';
import { panelForecastOf } from './prediction.js';
import type { PanelModel } from './training.js';
import { trainPanelModel } from './training.js';
import { weeklySeries } from './weeks.js';

/** Whether a model that was trained on a feed's places has the weeks of a flow that ends on a day. */
function serves(model: PanelModel | null | undefined, lastDay: Day): model is PanelModel {
  return Boolean(model && model.lastDay >= lastDay && (model.lastDay - lastDay) % 7 === 0);
}

/** What the panel members expect of a weekly flow that is still reported. A place that is alone is a panel of one if it has signals, and else has none. */
export function panelForecastFor(
  cleaned: SeriesData,
  asOf: Day,
  given: PanelModel | null | undefined,
  signals: readonly Signal[],
): PanelForecast | undefined {
  const lastDay = cleaned.points.findLast(({ end, status }) => end <= asOf && status !== 'unknown')?.end;
  if (cleaned.step !== 'week' || lastDay === undefined || asOf - lastDay > LONGEST_PAUSE) return undefined;
  const shared = serves(given, lastDay) ? given : undefined;
  if ((shared?.places ?? 1) < 2 && !signals.length) return undefined;
  const model = shared ?? trainPanelModel([{ cleaned, signals }], lastDay);
  return panelForecastOf(
    model,
    weeklySeries(cleaned, { lastDay: model.lastDay, weeks: model.common.growth.length }),
    signals,
  );
}
