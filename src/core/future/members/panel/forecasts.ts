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

/** What the statistical models expect of a weekly flow that is still reported. Where its feed has no model, its own history is a panel of one place. */
export function panelForecastFor(
  cleaned: SeriesData,
  asOf: Day,
  given: PanelModel | null | undefined,
  signals: readonly Signal[],
): PanelForecast | undefined {
  const lastDay = cleaned.points.findLast(({ end, status }) => end <= asOf && status !== 'unknown')?.end;
  if (cleaned.step !== 'week' || lastDay === undefined || asOf - lastDay > LONGEST_PAUSE) return undefined;
  const model = serves(given, lastDay) ? given : trainPanelModel([{ cleaned, signals }], lastDay);
  return panelForecastOf(
    model,
    weeklySeries(cleaned, { lastDay: model.lastDay, weeks: model.common.growth.length }),
    signals,
  );
}
