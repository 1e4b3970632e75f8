import type { IsoDate } from '../../../base/dates.js';
import { toDate } from '../../../base/dates.js';
import { roundTo } from '../../../base/numbers.js';
import { percent, whole } from '../../../base/text.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import type { BedSettings } from '../../settings/common.js';
import { chanceAbove, MEDIAN } from '../../statistics/quantiles.js';
import type { Bed } from './beds.js';
import { BED_NAMES, BEDS } from './beds.js';

export function capacityOf(settings: BedSettings, bed: Bed): number | undefined {
  return bed === 'icu' ? settings.icuCapacity : settings.wardCapacity;
}

export interface Overflow {
  bed: Bed;
  capacity: number;
  /** The chance on the worst day of the forecast. */
  chance: number;
  /** The first day on which the median is above capacity. */
  likelyDate: IsoDate | null;
  /** False where the forecast starts from a count of occupied beds. */
  assumed: boolean;
}

export function assumedBedsSentence(beds: readonly Bed[]): string {
  const names = beds.map((bed) => BED_NAMES[bed]).join(' and ');
  return `The ${names} figures rest on assumed shares and stays, since those beds are not counted.`;
}

export function isLikely({ chance }: Pick<Overflow, 'chance'>): boolean {
  return chance >= 0.5;
}

export function overflowSentence({ bed, capacity, chance, likelyDate, assumed }: Overflow): string {
  return `${bed === 'icu' ? 'ICU' : 'Ward'} demand is ${isLikely({ chance }) ? '' : 'no longer '}likely (${percent(chance)}) to pass the ${whole(capacity)} beds${likelyDate ? `, from about ${likelyDate}` : ''}.${assumed ? ` ${assumedBedsSentence([bed])}` : ''}`;
}

export function overflowsOf(settings: BedSettings, forecasts: readonly QuantileForecast[]): Overflow[] {
  return BEDS.flatMap((bed) => {
    const capacity = capacityOf(settings, bed);
    const forecast = forecasts.find((one) => one.target === bed);
    if (capacity === undefined || !forecast) return [];
    const first = forecast.quantiles.findIndex((row) => row[MEDIAN] > capacity);
    const chance = roundTo(Math.max(...forecast.quantiles.map((row) => chanceAbove(row, capacity))), 2);
    return [
      {
        bed,
        capacity,
        chance,
        likelyDate: first < 0 ? null : toDate(forecast.firstDay + first),
        assumed: Boolean(forecast.assumed),
      },
    ];
  });
}
