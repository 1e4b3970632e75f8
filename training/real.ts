import { join } from 'node:path';
import { type Day, toDay } from '../src/base/dates.js';
import { groupBy } from '../src/base/groups.js';
import { range, sum } from '../src/base/numbers.js';
import { clean } from '../src/core/data/clean/clean.js';
import { commonGrowth, commonLevel } from '../src/core/future/members/panel/common-factor.js';
import { parseRegion } from '../src/core/region/schema.js';
import type { Count } from '../src/core/series/counts.js';
import { scaleOf } from '../src/core/series/observation.js';
import { countOn, Series } from '../src/core/series/series.js';
import { stepsBetween, type TimeStep, USUAL_DAYS } from '../src/core/series/step.js';
import { generationTimeOf } from '../src/core/settings/outbreaks.js';
import { readSmallTable } from '../src/input/feeds/small-table.js';
import { type Course, endOf } from './course.js';

/** One disease in several places, over the same periods. */
export interface Panel extends Pick<Course, 'step' | 'firstEnd' | 'generationDays' | 'others'> {
  name: string;
  /** Its name in the library, if it is there. */
  pathogen: string | undefined;
  places: Map<string, Float64Array>;
  /** Those that may lead it, place by place. */
  leads: Panel[];
}

export type Source = 'notified' | 'outpatients' | 'dengue' | 'hubs' | 'pandemic';

type Cell = [place: string, day: Day, value: number];

async function rowsOf(file: string, names: readonly string[]): Promise<string[][]> {
  const table = await readSmallTable(file, names);
  const columns = names.map((name) => table.column(name));
  return table.rows.map(({ cells }) => columns.map((at) => cells[at]));
}

function generationOf(pathogen: string): number | undefined {
  return pathogen ? generationTimeOf(parseRegion({ name: 'Training', population: 1e6, pathogen }))?.mean : undefined;
}

/** A later cell replaces an earlier one of the same place and day. */
function panelOf(name: string, step: TimeStep, cells: readonly Cell[], pathogen: string): Panel {
  const days = [...new Set(cells.map(([, day]) => day))];
  const [firstEnd, lastEnd] = [Math.min(...days), Math.max(...days)];
  const places = [...groupBy(cells, ([place]) => place)].map(([place, own]): [string, Float64Array] => {
    const counts = new Float64Array(Math.round(stepsBetween(step, firstEnd, lastEnd)) + 1).fill(NaN);
    for (const [, day, value] of own) counts[Math.round(stepsBetween(step, firstEnd, day))] = value;
    return [place, counts];
  });
  return {
    name,
    pathogen: pathogen || undefined,
    step,
    firstEnd,
    places: new Map(places),
    generationDays: generationOf(pathogen),
    leads: [],
  };
}

/** Each place as a run would have it: cleaned, and in effective counts. */
function cleaned(panel: Panel): Panel {
  const days = USUAL_DAYS[panel.step];
  const places = [...panel.places].map(([place, values]): [string, Float64Array] => {
    const counts = Array.from(values).flatMap((value, i): Count | [] =>
      Number.isNaN(value) ? [] : { day: endOf(panel, i), value, days },
    );
    const isCount = counts.every(({ value }) => Number.isInteger(value));
    const scale = scaleOf(isCount ? 'count' : 'concentration', counts);
    const series = new Series(
      clean({ name: isCount ? 'cases' : 'levels', counts, scale }),
      endOf(panel, values.length - 1),
    );
    return [place, values.map((_, i) => days * countOn(series, endOf(panel, i)))];
  });
  return { ...panel, places: new Map(places) };
}

/** The totals that the hubs list among their places. */
const TOTALS = ['US', '00+'];

function withOthers(panel: Panel): Panel {
  const parts = [...panel.places].flatMap(([place, counts]) =>
    TOTALS.includes(place) ? [] : { counts, revisionVariances: counts.map(() => 0) },
  );
  return { ...panel, others: commonLevel(commonGrowth(parts)) };
}

async function diseases(folder: string): Promise<Record<'notified' | 'outpatients' | 'dengue', Panel[]>> {
  const index = await rowsOf(join(folder, 'series.csv'), ['series', 'country', 'disease', 'pathogen', 'step', 'use']);
  const counts = groupBy(
    await rowsOf(join(folder, 'counts.csv.gz'), ['series', 'date', 'count']),
    ([series]) => series,
  );
  const panelsIn = (country: string): Panel[] =>
    [
      ...groupBy(
        index.filter((row) => row[1] === country && row[5] === 'train'),
        (row) => row[2],
      ).values(),
    ].map((own) => {
      const cells = own.flatMap(([series]) =>
        (counts.get(series) ?? []).map(([, date, count]): Cell => [series, toDay(date), Number(count)]),
      );
      const panel = panelOf(own[0][2], own[0][4] as TimeStep, cells, own[0][3]);
      return panel.step === 'week' ? withOthers(panel) : panel;
    });
  return { notified: panelsIn('DE'), outpatients: panelsIn('US'), dengue: panelsIn('VN') };
}

/** The hubs' weekly series in their last versions, by their pathogens. The earlier seasons of influenza are part of the last. */
const SEASONS = {
  'us-flu-2024-25': 'influenza',
  'us-covid-2024-25': 'covid-19',
  'eu-covid-2024-25': 'covid-19',
  'us-covid-ed-2025': 'covid-19',
  'eu-ili-2024-25': 'influenza',
  'de-sari-2024-25': 'influenza',
};
const SIGNALS = { flu_ed_share: 'influenza', rsv_ed_share: 'rsv', rsv_admissions: 'rsv' };

async function hubs(folder: string): Promise<Panel[]> {
  const read = async (file: string, kind: string): Promise<string[][]> =>
    (await rowsOf(join(folder, file), ['location', 'date', 'value', 'as_of', kind])).sort((a, b) =>
      a[3].localeCompare(b[3]),
    );
  const weekly = (name: string, rows: string[][], pathogen: string): Panel =>
    withOthers(
      cleaned(
        panelOf(
          name,
          'week',
          rows.map(([place, date, value]) => [place, toDay(date), Number.parseFloat(value)]),
          pathogen,
        ),
      ),
    );
  const panels: Panel[] = [];
  for (const [name, pathogen] of Object.entries(SEASONS))
    panels.push(weekly(name, await read(`${name}/truth_vintages.csv.gz`, 'target'), pathogen));
  const signals = await read('us-flu-2024-25/signals.csv.gz', 'signal');
  for (const [name, pathogen] of Object.entries(SIGNALS))
    panels.push(
      weekly(
        name,
        signals.filter((row) => row[4] === name),
        pathogen,
      ),
    );
  const american = panels.filter(({ places }) => places.has('06'));
  for (const panel of american)
    panel.leads = american.filter((other) => other !== panel && other.generationDays === panel.generationDays);
  return panels;
}

/** A country with fewer than this in all has hardly a course. */
const FEWEST = 300;

/** Each country's daily cases and deaths of COVID-19, from the running totals that the European hub took its own from. */
async function pandemic(folder: string): Promise<Panel[]> {
  const [cases, deaths] = await Promise.all(
    ['confirmed', 'deaths'].map(async (name) => {
      const table = await readSmallTable(join(folder, `time_series_covid19_${name}_global.csv`));
      const countries = [...groupBy(table.rows, ({ cells }) => cells[1])].flatMap(([country, rows]) => {
        const totals = range(4, table.header.length - 1).map((at) => sum(rows.map(({ cells }) => Number(cells[at]))));
        if (totals[totals.length - 1] < FEWEST) return [];
        return totals.flatMap((total, i): Cell[] =>
          i && total ? [[country, toDay('2020-01-22') + i, total - totals[i - 1]]] : [],
        );
      });
      return cleaned(panelOf(name, 'day', countries, 'covid-19'));
    }),
  );
  return [cases, cases, { ...deaths, leads: [cases] }];
}

/** The real series that may be trained on, from a folder in the layout of EPIREFIT_TEST_DATA. */
export async function readSources(folder: string): Promise<Record<Source, Panel[]>> {
  return {
    ...(await diseases(join(folder, 'diseases'))),
    hubs: await hubs(join(folder, 'weekly')),
    pandemic: await pandemic(join(folder, 'jhu')),
  };
}
