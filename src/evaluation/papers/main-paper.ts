import { join } from 'node:path';
import { type Values, valuesOf } from '../../core/models/fit/stage.js';
import { fitAllStages } from '../../core/past/stages.js';
import { parseRegion } from '../../core/region/schema.js';
import { type SimulatedDay, simulate } from '../../core/region/simulate.js';
import { knownOn } from '../../core/run/known.js';
import { startOfRun } from '../../core/run/start.js';
import type { Draft } from '../../input/regions/files.js';
import { draftOf, type Overrides, overridden } from '../../input/regions/resolve.js';
import { readFeeds } from '../../input/regions/source.js';
import { type Figure, Figures } from './figure.js';

const PSI_LEFT_OUT = 'The paper leaves ψ out of the elder term; its equation 24 gives ours.';

async function saoPaulo(): Promise<Figure[]> {
  const preset = (await draftOf('sao-paulo')) as Draft;
  const run = (k: number, epsilon: number): SimulatedDay[] =>
    simulate(
      parseRegion({
        ...preset,
        isolation: { date: '2020-03-24', share: k },
        protection: [{ date: '2020-04-04', factor: epsilon }],
      }),
      250,
    );
  const figures = new Figures('São Paulo', 0.02);
  const natural = run(0, 1);
  figures.add('R0', 9.24, natural[0].r_effective, PSI_LEFT_OUT, null);
  for (const [name, published] of Object.entries({
    exposed_young: 45_420,
    asymptomatic_young: 19_250,
    exposed_elder: 9434,
    asymptomatic_elder: 4153,
  })) {
    figures.add(`${name.replace('_', ', ')}, day 27`, published, natural[27].compartments[name]);
  }
  figures.add('Ω(200), k = 0', 946_400, natural[200].cases_cumulative, 'Also misprinted as 964,600.');
  figures.peak('D2, k = 0', natural, 'severe', 386_400, 67);
  for (const [k, published] of [
    [0.4, 567_600],
    [0.53, 444_000],
    [0.6, 372_500],
    [0.7, 268_200],
    [0.8, 146_000],
  ])
    figures.add(`Ω(200), k = ${k}, ε = 1`, published, run(k, 1)[200].cases_cumulative);
  for (const [epsilon, published] of [
    [0.7, 427_900],
    [0.6, 413_500],
    [0.5, 386_600],
    [0.4, 331_200],
  ])
    figures.add(`Ω(250), k = 0.53, ε = ${epsilon}`, published, run(0.53, epsilon)[250].cases_cumulative);
  const published = simulate(parseRegion(preset), 250);
  figures.peak('D2', published, 'severe', 67_140, 118);
  figures.peak('daily cases', published, 'cases', 5286, 107);
  figures.add('Π(250)', 23_780, published[250].deaths_cumulative);
  figures.add('Φ(250)', 18.16e6, published[250].infections_cumulative);
  return figures.all;
}

async function spain(): Promise<Figure[]> {
  const preset = (await draftOf('spain')) as Draft;
  const figures = new Figures('Spain', 0.05);
  const natural = simulate(parseRegion({ ...preset, isolation: undefined, protection: [], contactReduction: [] }), 250);
  const locked = simulate(parseRegion(preset), 250);
  figures.add('R0', 8, natural[0].r_effective, PSI_LEFT_OUT, null);
  figures.add('Ω(250), no lockdown', 1_175_000, natural[250].cases_cumulative);
  figures.peak('D2, no lockdown', natural, 'severe', 475_300, 74);
  figures.peak('daily cases', locked, 'cases', 8922, 56);
  figures.peak('D2', locked, 'severe', 80_750, 66);
  figures.add('Ω(250)', 320_200, locked[250].cases_cumulative, 'Needs the lockdown on 15 March; the text says 16.');
  figures.add('Π(250)', 32_150, locked[250].deaths_cumulative, 'Needs α_y = Γα_o = 0.000525; printed as 0.00273.');
  return figures.all;
}

export async function mainSimulations(): Promise<Figure[]> {
  return [...(await saoPaulo()), ...(await spain())];
}

async function staged(preset: string, feeds: Overrides, delta?: number): Promise<Values> {
  const draft = overridden((await draftOf(preset)) as Draft, feeds);
  const region = parseRegion({ ...draft, stages: { ...(draft.stages as Draft), delta } });
  const known = await knownOn(region, await readFeeds(region));
  return valuesOf(fitAllStages(startOfRun(region, known, '2020-05-20').input));
}

/** The authors chose their values from a grid by eye, so the least-squares optima differ from them. */
export async function mainFits(folder: string): Promise<Figure[]> {
  const data = join(folder, 'sao-paulo/sp.csv');
  const isolation = join(folder, 'isolation/20210516_isolamento.state-rows.csv');
  const isciii = { data: join(folder, 'spain/ccaa_covid19_datos_isciii.csv') };
  const [paulista, spanish] = [new Figures('São Paulo, fitted', null), new Figures('Spain, fitted', null)];
  const add = (figures: Figures, values: Values, rows: [figure: string, name: string, published: number][]): void => {
    for (const [figure, name, published] of rows) figures.add(figure, published, values[name] ?? NaN);
  };
  add(paulista, await staged('sao-paulo', { data, isolation }, 15), [
    ['β', 'beta', 0.78],
    ['k, from the index', 'k', 0.53],
    ['ε', 'epsilon', 0.5],
    ['α_o, Δ = 15', 'alphaElder', 0.0071],
  ]);
  add(paulista, await staged('sao-paulo', { data }), [
    ['k, from cases', 'k', 0.53],
    ['ε, with that k', 'epsilon', 0.5],
  ]);
  add(paulista, await staged('sao-paulo', { data, isolation }), [['Δ, free', 'delta', 15]]);
  add(spanish, await staged('spain', isciii, 15), [
    ['β', 'beta', 0.67],
    ['ω in transition', 'omega1', 1.5],
    ['ω in lockdown', 'omega2', 11.5],
    ['α_o, Δ = 15', 'alphaElder', 0.0105],
  ]);
  add(spanish, await staged('spain', isciii), [['Δ, free', 'delta', 15]]);
  return [...paulista.all, ...spanish.all];
}
