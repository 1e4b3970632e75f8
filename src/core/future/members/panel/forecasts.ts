import type { Day } from '../../../../base/dates.js';
import type { PanelForecasts, RunInput } from '../../../data/input.js';
import { afterVerdicts } from '../../../data/nowcast/completeness.js';
import type { Releases } from '../../../data/nowcast/corrections.js';
import type { Snapshot } from '../../../data/nowcast/history.js';
import { excludedBy } from '../../../region/edits.js';
import type { Count } from '../../../series/counts.js';
import { DRIVERS } from '../../../series/names.js';
import type { Shortfall } from '../../../series/shortfalls.js';
import type { Signal } from '../../../series/signals.js';
import { stepOf } from '../../../series/step.js';
import { panelForecastOf } from './prediction.js';
import type { PanelModel, PanelModels } from './training.js';
import { trainPanelModel } from './training.js';
import { weeklySeries } from './weeks.js';

/** A flow's own history as a panel of one place. It stands in where its feed has no others. */
function ownPanelModel(
  counts: readonly Count[],
  history: readonly (Snapshot | undefined)[] = [],
  shortfalls?: Shortfall[],
  signals?: readonly Signal[],
): PanelModel {
  const newest = { day: counts[counts.length - 1].day, counts, shortfalls };
  return trainPanelModel([{ snapshots: [newest, ...history.slice(1)], signals }]);
}

/** The panel model of each weekly flow that a model can be fitted to. */
export function panelModelsFor(
  { observations }: RunInput,
  given: PanelModels,
  { history, shortfalls }: Omit<Releases, 'usual'>,
  signals: readonly Signal[],
): PanelModels {
  return Object.fromEntries(
    DRIVERS.filter((series) => stepOf(observations[series]) === 'week').map((series) => {
      const [counts, model] = [observations[series], given[series]];
      const behind = (model?.lastDay ?? NaN) - counts[counts.length - 1].day;
      return [
        series,
        model && behind >= 0 && behind % 7 === 0
          ? model
          : ownPanelModel(counts, history[series], shortfalls?.[series], signals),
      ];
    }),
  );
}

/** What the statistical models expect of each weekly flow. */
export function panelForecastsOf(
  { region, observations, corrections = {} }: RunInput,
  panelModels: PanelModels,
  signals: readonly Signal[],
): PanelForecasts {
  const excluded = excludedBy(region);
  return Object.fromEntries(
    DRIVERS.flatMap((series) => {
      const model = panelModels[series];
      if (!model) return [];
      const { nowcast, fittedTo = Infinity, verdicts = [] } = corrections[series] ?? {};
      const span = { lastDay: model.lastDay, weeks: model.common.growth.length };
      // A nowcast's variance says how little its young weeks count.
      const isLeftOut = (day: Day): boolean => excluded(day) || (!nowcast && day > fittedTo);
      const panelForecast = panelForecastOf(
        model,
        weeklySeries(afterVerdicts(observations[series], verdicts), nowcast, span, isLeftOut),
        signals,
      );
      return panelForecast ? [[series, panelForecast]] : [];
    }),
  );
}
