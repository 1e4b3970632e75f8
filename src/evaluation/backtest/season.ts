import { z } from 'zod';
import type { Day, IsoDate } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import type { Margins } from '../../core/future/ensemble/margins.js';
import { samplePaths } from '../../core/future/ensemble/paths.js';
import type { SeasonYear } from '../../core/future/ensemble/season-years.js';
import type { Question } from '../../core/future/outputs/questions.js';
import { change, forecastOf, peakSize, peakWeek } from '../../core/future/outputs/questions.js';
import type { ChangeThresholds } from '../../core/settings/outlook-schema.js';
import { changeThresholds } from '../../core/settings/outlook-schema.js';
import { validate } from '../../core/settings/validate.js';
import { readSettings } from '../../input/regions/files.js';
import type { Round } from './rounds.js';

const seasonFile = z.object({
  trend: z.object({
    stable_below_count: z.number(),
    stable_below_rate: z.array(z.number()),
    large_from_rate: z.array(z.number()),
  }),
  peak_weeks: z.array(z.iso.date()).default([]),
});

/** What a hub asks of a season beside quantiles. */
export interface SeasonRules {
  thresholds: ChangeThresholds;
  /** The weeks that can be the peak. */
  peak: SeasonYear | undefined;
}

export async function readSeasonRules(path: string): Promise<SeasonRules> {
  const { trend, peak_weeks: dates } = validate(seasonFile, await readSettings(path), path);
  const given = {
    stableBelowCount: trend.stable_below_count,
    stableBelowRate: trend.stable_below_rate,
    largeFromRate: trend.large_from_rate,
  };
  const weeks = dates.map(toDay);
  return {
    thresholds: validate(changeThresholds, given, `${path}: trend`),
    peak: weeks.length ? { first: Math.min(...weeks), last: Math.max(...weeks) } : undefined,
  };
}

/** As many as FluSight takes. */
const SAMPLES = 100;

export interface SeasonOutputRow {
  location: string;
  forecast_date: IsoDate;
  target_end_date: IsoDate;
  output: string;
  output_id: string | number;
  value: number;
}

/** A place's trend categories, peak and sample paths for one round. */
export function seasonRows(
  location: string,
  { day, weeks }: Round,
  margins: Margins,
  { thresholds, peak }: SeasonRules,
): SeasonOutputRow[] {
  const row = (output: string, end: Day | undefined, output_id: string | number, value: number): SeasonOutputRow => ({
    location,
    forecast_date: toDate(day),
    target_end_date: end === undefined ? '' : toDate(end),
    output,
    output_id,
    value,
  });
  const paths = samplePaths(margins);
  const answered = (output: string, question: Question | undefined, end?: Day): SeasonOutputRow[] =>
    (question && forecastOf(question, paths)?.map((value, i) => row(output, end, question.ids[i], value))) ?? [];
  const before = Math.min(...weeks.filter(({ horizon }) => horizon >= 0).map(({ end }) => end)) - 7;
  return [
    ...weeks.flatMap(({ end }) => answered('trend', change(before, end, thresholds, margins.population), end)),
    ...(peak && margins.season
      ? [...answered('peak_week', peakWeek(peak)), ...answered('peak_size', peakSize(peak))]
      : []),
    ...samplePaths(margins, SAMPLES).flatMap((path, i) =>
      weeks.flatMap(({ end }) => (path(end) >= 0 ? row('sample', end, i + 1, path(end)) : [])),
    ),
  ];
}
