import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { toDate } from '../../../src/base/dates.js';
import { csvOf, parseCsv } from '../../support/cli.js';
import { readReal, real, realText, total, withRealData } from '../../support/files.js';
import { casesOf, listed, open, read } from './support.js';

describe('shapes', () => {
  it('reads dates across, summing provinces', async () => {
    const jhu =
      'Province/State,Country/Region,Lat,Long,1/2/20,1/3/20\n,Chad,0,0,1,2\nEast,Mali,0,0,3,5\nWest,Mali,0,0,10,20\n';
    expect(await casesOf(jhu, { source: 'confirmed_global.csv', place: 'Mali' })).toEqual([
      '2020-01-02 13',
      '2020-01-03 12',
    ]);
    expect(listed((await read(jhu, { source: 'deaths_global.csv', place: 'west' })).observations.deaths)).toEqual([
      '2020-01-02 10',
      '2020-01-03 10',
    ]);
  });

  it('reads places across', async () => {
    expect(
      await casesOf('date,Kent,Fife\n2021-01-01,1,7\n2021-01-02,2,8\n', {
        place: 'fife',
        options: { series: 'cases', counts: 'daily' },
      }),
    ).toEqual(['2021-01-01 7', '2021-01-02 8']);
  });

  it('reads weekly hubverse target data, at its latest version', async () => {
    const rows = [
      '2021-01-02,2021-01-04,7',
      '2021-01-09,2021-01-11,14',
      '2021-01-09,2021-01-18,21',
      '2021-01-16,2021-01-18,28',
    ].map((row) => `NA,wk inc case,${row}\nNA,wk inc hosp,${row}9\n`);
    const { observations } = await read(`location,target,target_end_date,as_of,observation\n${rows.join('')}`, {
      place: 'NA',
    });
    expect(observations.cases.map(({ value, days }) => [value, days])).toEqual([
      [7, 7],
      [21, 7],
      [28, 7],
    ]);
  });

  it('keeps a blank unknown, and gives a running total after a gap its whole span', async () => {
    const { observations } = await read(
      'date,total_cases,new_deaths\n2021-01-01,10,1\n2021-01-02,,NA\n2021-01-04,40,3\n',
    );
    expect(
      [observations.cases, observations.deaths].map((counts) => counts.map(({ value, days }) => [value, days])),
    ).toEqual([
      [
        [10, 0],
        [30, 3],
      ],
      [
        [1, 1],
        [3, 1],
      ],
    ]);
  });

  it.each(['0,4', '40%', '40'])('reads an isolation index of %s, finding the year from the weekday', async (value) => {
    const { observations } = await read(
      `Município1;Código Município IBGE;Data;Média de Índice De Isolamento\nX;1;sexta-feira, 14/05;${value}\nX;1;quinta-feira, 14/05;${value}\n`,
    );
    expect(listed(observations.isolation)).toEqual(['2020-05-14 0.4', '2021-05-14 0.4']);
  });
});

describe('places', () => {
  const feed = (...rows) => `date,region,population,new_cases\n${rows.map((row) => `2021-01-01,${row}\n`).join('')}`;
  const parts = ['Ávila,100000,1', 'León,200000,2', 'Soria,50000,4'];

  it('suggests near names, and takes the population from the file', async () => {
    await expect(read(feed(...parts), { place: 'Avilla' })).rejects.toThrow('Did you mean "Ávila"?');
    expect((await read(feed(...parts), { place: 'LEON' })).population).toBe(200_000);
  });

  it('never sums unrelated places unasked', () =>
    expect(read(feed(...parts))).rejects.toThrow(/holds 3 places.*"all"/));

  it.each(['Total', 'Castilla'])('never adds a total row called %s to its parts', async (name) => {
    expect(await casesOf(feed(...parts, `${name},350000,7`), { place: 'all' })).toEqual(['2021-01-01 7']);
  });

  it('asks for a code where two places share a name', async () => {
    const duplicates =
      'nome_munic;codigo_ibge;datahora;casos;obitos\nBonito;11;2021-01-01;1;0\nBonito;22;2021-01-01;2;0\n';
    await expect(read(duplicates, { place: 'bonito' })).rejects.toThrow('2 places are called');
    expect(await casesOf(duplicates, { place: '22' })).toEqual(['2021-01-01 2']);
  });

  it("lets one place's bad cell spoil no other", async () => {
    const file = await open(feed('Ávila,1,x', 'León,2,2'));
    expect(() => file.select({ place: 'avila' })).toThrow('not a number');
    expect(total(file.select({ place: 'leon' }).observations.cases)).toBe(2);
  });
});

describe('limits', () => {
  afterEach(() => vi.unstubAllEnvs());
  const rows = `date,new_cases\n${'\n'.repeat(2e6)}`;

  it.each([
    ['bytes', rows, 'larger than 1 MB.'],
    ['bytes after decompression', gzipSync(rows), 'after decompression'],
  ])('refuses too many %s', async (_, content, cause) => {
    vi.stubEnv('EPIREFIT_MAX_FEED_MB', '1');
    await expect(read(content)).rejects.toThrow(cause);
  });

  it.each([
    ['too many columns', `${'a,'.repeat(20_001)}\n`, 'more than 20,000 columns'],
    ['too long a first line', 'x'.repeat(2e6), 'longer than 1,000,000'],
    [
      'a quote that never closes',
      `date,new_cases\n2021-01-01,"5\n${'2021-01-02,6\n'.repeat(1e5)}`,
      /Line 2: .*never closes/,
    ],
  ])('refuses %s', (_, content, cause) => expect(read(content)).rejects.toThrow(cause));
});

withRealData('real files', () => {
  const column = (path, name, keep = () => true) =>
    parseCsv(realText(path).replace('\ufeff', ''))
      .filter(keep)
      .map((row) => Number(row[name]));
  const summed = (...args) => column(...args).reduce((a, b) => a + b);
  const last = (...args) => column(...args).at(-1);
  const where = (name, value) => (row) => row[name] === value;

  it.each([
    ['sao-paulo/sp.csv', undefined, (f) => [last(f, 'casos_acum'), last(f, 'obitos_acum')]],
    [
      'sao-paulo/dados_covid_sp_latin1.2020-06-06.slice.csv',
      'sao paulo',
      (f) => ['casos', 'obitos'].map((name) => last(f, name, where('codigo_ibge', '3550308'))),
    ],
    [
      'spain/ccaa_covid19_datos_isciii.csv',
      undefined,
      (f) => ['PCR+', 'Fallecidos'].map((name) => summed(f, name, where('Fecha', '2020-05-20'))),
    ],
    ['spain/ccaa_covid19_datos_isciii_nueva_serie.csv', undefined, (f) => [summed(f, 'num_casos'), 0]],
    [
      'spain/ccaa_covid19_fallecidos_por_fecha_defuncion_nueva_serie_long.csv',
      undefined,
      (f) => [0, summed(f, 'total', where('cod_ine', '00'))],
    ],
    ['spain/nacional_covid19.csv', undefined, (f) => [last(f, 'casos_pcr'), last(f, 'fallecimientos')]],
    [
      'spain/nacional_covid19.paper-2020-05-21.csv',
      undefined,
      (f) => [last(f, 'casos_pcr'), last(f, 'fallecimientos')],
    ],
    [
      'jhu/time_series_covid19_confirmed_global.csv',
      'China',
      (f) => [summed(f, '10/20/22', where('Country/Region', 'China')), 0],
    ],
    [
      'jhu/time_series_covid19_deaths_global.csv',
      'korea south',
      (f) => [0, last(f, '10/20/22', where('Country/Region', 'Korea, South'))],
    ],
    [
      'ecdc/casedistribution.2020-09-14.csv',
      'NA',
      (f) => ['cases', 'deaths'].map((name) => summed(f, name, where('countriesAndTerritories', 'Namibia'))),
    ],
    [
      'brazil/cases-brazil-states.csv',
      undefined,
      (f) => ['totalCases', 'deaths'].map((name) => last(f, name, where('state', 'TOTAL'))),
    ],
    [
      'brazil/cases-brazil-states.csv',
      'Piaui',
      (f) => ['totalCases', 'deaths'].map((name) => last(f, name, where('state', 'PI'))),
    ],
    [
      'brazil/ministry-of-health.reduced-columns.SP-RJ-AM.csv',
      'AM',
      (f) => ['casosAcumulado', 'obitosAcumulado'].map((name) => last(f, name, where('estado', 'AM'))),
    ],
    [
      'nyt/us-states.csv',
      'florida',
      (f) => ['cases', 'deaths'].map((name) => last(f, name, where('state', 'Florida'))),
    ],
    [
      'owid/owid-covid-data.2020-12.slice.csv',
      'BRA',
      (f) => ['total_cases', 'total_deaths'].map((name) => last(f, name, where('location', 'Brazil'))),
    ],
    [
      'who/WHO-COVID-19-global-data.2020-08-10.slice.csv',
      'NA',
      (f) => [' Cumulative_cases', ' Cumulative_deaths'].map((name) => last(f, name, where(' Country', 'Namibia'))),
    ],
    ['hub/truth_daily.csv', 'LI', (f) => ['cases', 'deaths'].map((name) => summed(f, name, where('location', 'LI')))],
    [
      'hub/truth_vintages.csv.gz',
      'FR',
      () => ['cases', 'deaths'].map((name) => summed('hub/truth_daily.csv', name, where('location', 'FR'))),
    ],
    ['percolation/nowcasting_diario_srag_2021_05_17.csv', undefined, (f) => [summed(f, 'estimate.merged'), 0]],
    ['percolation/nowcasting_diario_obitos_srag_2021_05_17.csv', undefined, (f) => [0, summed(f, 'estimate.merged')]],
  ])('%s, %s: has the totals of its own columns', async (path, place, expected) => {
    const { observations } = await readReal(path, place);
    expect([total(observations.cases), total(observations.deaths)]).toEqual(expected(path));
  });

  it.each([
    '20210516_isolamento.csv',
    '20210516_isolamento.state-rows.csv',
    '20210703_isolamento.state-rows.converted.csv',
  ])('%s: has the dates and values of the plain file', async (name) => {
    const index = listed((await readReal(`isolation/${name}`)).observations.isolation);
    const plain = parseCsv(realText('isolation/sp-state-isolation.derived.csv')).map(
      ({ date, isolation }) => `${date} ${Number(isolation)}`,
    );
    expect(index).toEqual(plain.slice(0, Math.max(index.length, 426)));
  });

  it('reads each dated release, or refuses it with its true cause', async () => {
    const refusals = {};
    const paths = readdirSync(real('vintages'), { recursive: true }).filter((path) => path.endsWith('.csv'));
    for (const path of paths) {
      const reading = await readReal(`vintages/${path}`).catch((error) => error);
      if (reading instanceof Error)
        refusals[path] = /conflicting rows|conflict markers|cut off mid-row/.exec(reading.message)?.[0];
      else {
        const lastRow = realText(`vintages/${path}`)
          .split('\n')
          .findLast((line) => /\d/.test(line))
          .split(/[;,]/)
          .map(Number);
        expect(lastRow, path).toContain(total(reading.observations.cases));
        expect(toDate(reading.observations.cases.at(-1).day).slice(0, 7), path).toBe(path.split('/')[1].slice(0, 7));
      }
    }
    expect(paths).toHaveLength(31);
    expect(refusals).toEqual({
      'datadista-nacional/2020-04-21.csv': 'conflicting rows',
      'seade-sp/2020-08-01T1706.csv': 'conflicting rows',
      'seade-sp/2021-04-17.csv': 'conflict markers',
      'seade-municipal/2020-06-05.csv': 'cut off mid-row',
    });
  });

  it('prints raw values, corrections included, and blanks for absent days', async () => {
    const rows = await csvOf(['read', real('spain/nacional_covid19.csv')]);
    expect(rows[0]).toEqual({ date: '2020-02-21', cases: '3', deaths: '' });
    expect(rows.filter(({ date }) => ['2020-05-25', '2020-07-26'].includes(date))).toEqual([
      { date: '2020-05-25', cases: '-372', deaths: '-1918' },
      { date: '2020-07-26', cases: '', deaths: '' },
    ]);
  });
});
