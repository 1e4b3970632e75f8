import type { IsoDate } from '../base/dates.js';
import { toDate } from '../base/dates.js';
import { groupBy } from '../base/groups.js';
import type { Margins } from '../core/future/ensemble/margins.js';
import { INTENSITIES } from '../core/future/outputs/intensity.js';
import { endCaveats } from '../core/future/outputs/outbreak-words.js';
import type { Answer, Outlook } from '../core/future/outputs/outlook.js';
import { chanceInWords } from '../core/future/outputs/outlook-words.js';
import { peakOf } from '../core/future/outputs/peak.js';
import { seasonInWords } from '../core/publish/summaries.js';
import { valueInWords } from '../core/series/units.js';
import { table } from './output.js';

function chanceTable(answers: readonly Answer[], period: string): string {
  const chances = answers.filter(({ output }) => ['rise', 'above', 'change'].includes(output));
  const rows = [...groupBy(chances, ({ date }) => date)].map(([date, own]) => {
    const cells = own.flatMap(({ output, ids, values }) =>
      values.map((value, i) => [
        output === 'rise' ? 'higher' : output === 'above' ? `has passed ${ids[i]}` : ids[i].replace('_', ' '),
        chanceInWords(value),
      ]),
    );
    return { [`${period} to`]: date, ...Object.fromEntries(cells) };
  });
  return table(rows, Object.keys(rows[0] ?? {}));
}

function peakLines({ series, unit, answers }: Outlook): string[] {
  const peak = peakOf(answers);
  if (!peak) return [];
  const [early, middle, late] = peak.week;
  const [low, median, high] = peak.size.map((value) => valueInWords(value, unit));
  return [
    `The season's highest week is expected to be that to ${middle} (90%: ${early} to ${late}), with about ${median}${unit ? '' : ` ${series}`} (90%: ${low} to ${high}).`,
    `The chance that it has passed is ${chanceInWords(peak.passed)}.`,
  ];
}

function seasonLines({ season, unit, answers }: Outlook): string[] {
  if (!season)
    return [
      'It has no seasons, so there is no peak and no intensity. A pathogen says whether it has them, and without one three years of history must show them.',
    ];
  const higher = answers
    .filter(({ output }) => output === 'intensity')
    .map(({ ids, values }) => `${ids[0]} ${chanceInWords(values[0])}`);
  const thresholds = season.thresholds?.map((count, i) => `${INTENSITIES[i + 1]} above ${valueInWords(count, unit)}`);
  return [
    seasonInWords(season) && `By earlier seasons' measure, ${seasonInWords(season)}.`,
    thresholds && `A week is ${thresholds.join(', ')}.`,
    higher.length && `The chances that a week still to come is at least so intense: ${higher.join(', ')}.`,
    season.note,
  ].flatMap((line) => line || []);
}

/** An outlook for people. */
export function outlookText(name: string, dataTo: IsoDate, outlook: Outlook): string {
  const { series, summary, answers, margins, outbreak } = outlook;
  const { period = 'week', now } = margins[series] as Margins;
  const caveats = outbreak && outbreak.chanceOver !== null ? ` ${endCaveats(outbreak)}` : '';
  return [
    `As of ${dataTo}, the ${series} of ${name} are ${summary}.${caveats}`,
    `Chances for each ${period}, against the ${period} to ${toDate(now)}${toDate(now) > dataTo ? ', whose count is itself forecast' : ''}:\n${chanceTable(answers, period)}`,
    period === 'month'
      ? 'A monthly series has no peak and no intensity.'
      : [...peakLines(outlook), ...seasonLines(outlook)].join('\n'),
  ].join('\n\n');
}
