import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import Papa from 'papaparse';
import { describe } from 'vitest';
import { today } from '../../src/base/clock.js';
import { toDate, toDay } from '../../src/base/dates.js';
import { bySeries } from '../../src/core/series/names.js';
import { simulateReports } from '../../src/evaluation/simulated.js';
import { openFile } from '../../src/input/feeds/fetch.js';
import { readFeed } from '../../src/input/feeds/read.js';

export { scratch, write } from './scratch.js';

/** Tests on real data, which are reported as skipped without EPIREFIT_TEST_DATA. */
export const withRealData = describe.skipIf(!process.env.EPIREFIT_TEST_DATA);
export const real = (path = '') => resolve(process.env.EPIREFIT_TEST_DATA ?? '', path);
export const realText = (path) => readFileSync(real(path), 'utf8');

export const realRows = (path) =>
  Papa.parse(
    gunzipSync(readFileSync(real(path)))
      .toString()
      .trim(),
    { header: true },
  ).data;

export async function readReal(path, place?, options?) {
  return (await readFeed(openFile(real(path)), { source: path, options, places: [place] })).select({ place });
}

/** 150 days from 2021-01-01, with a rise in transmission on day 110. */
export const wave = (seed = 1, days = 150) =>
  simulateReports({ seed, days, level: 800, r: (day) => (day < 110 ? 1 : 1.7) });

/** Read once, so that a test's data and its expectations agree across midnight. */
export const TODAY = today('UTC');

/** A steady epidemic whose last day is today. It is simulated on fixed dates and moved, so its counts are the same on any day. */
export function current(days, r = 1) {
  const observations = simulateReports({ seed: 1, days, level: 500, r: () => r });
  const shift = toDay(TODAY) - observations.cases.at(-1).day;
  return bySeries((series) => observations[series].map((count) => ({ ...count, day: count.day + shift })));
}

/** The same observations, with nothing new in the last `days`. */
export const frozen = (observations, days) =>
  bySeries((series) =>
    observations[series].map((count, i, all) => (i < all.length - days ? count : { ...count, value: 0 })),
  );

/** Observations as a feed of running totals, cut to its first `days`. */
export function feedOf({ cases, deaths }, days = cases.length) {
  let [allCases, allDeaths] = [0, 0];
  const lines = cases.slice(0, days).map(({ day, value }, i) => {
    allCases += value;
    allDeaths += deaths[i].value;
    return `${toDate(day)},${allCases},${allDeaths}\n`;
  });
  return `date,total_cases,total_deaths\n${lines.join('')}`;
}

export const total = (counts) => counts.reduce((sum, { value }) => sum + value, 0);
export const gap = (ours, theirs) => Math.abs(ours / theirs - 1);
