import { CLASSES, type PercolationParameters, type Strengths } from './parameters.js';

/** Who meets whom under some interventions, as flat row-major matrices with the masks' effect included. */
export interface Mixing {
  /** With people who move about. */
  free: Float64Array;
  /** With the ill who stay at home. */
  housebound: Float64Array;
}

/** W: the share of contacts outside the home that the interventions remove. */
export function contactsRemoved(p: PercolationParameters, strengths: Strengths): number {
  const [work, school, other] = (['work', 'school', 'other'] as const).map((setting) => {
    let contacts = 0;
    for (let i = 0; i < CLASSES; i++)
      for (let j = 0; j < CLASSES; j++) contacts += p.population[i] * p.contacts[setting][i][j] * p.population[j];
    return contacts;
  });
  return (
    (work * strengths.homeWorking + other * strengths.distancing + school * strengths.schoolClosure ** 2) /
    (work + school + other || 1)
  );
}

/** f_perc: once enough links between households are cut, infection inside them stops spreading too. */
export function percolationEffect(p: PercolationParameters, strengths: Strengths): number {
  return p.percolation
    ? (1 + Math.tanh(p.percolation.steepness * (contactsRemoved(p, strengths) - p.percolation.threshold))) / 2
    : 0;
}

export function mixingUnder(p: PercolationParameters, strengths: Strengths): Mixing {
  const { home, work, school, other } = p.contacts;
  const atHome = 1 - percolationEffect(p, strengths);
  const cocoon = (age: number): number => (age >= p.cocoonedFrom ? 1 - strengths.cocooning : 1);
  const mixing = { free: new Float64Array(CLASSES ** 2), housebound: new Float64Array(CLASSES ** 2) };
  for (let i = 0; i < CLASSES; i++) {
    for (let j = 0; j < CLASSES; j++) {
      const scale = (1 - strengths.masks) * cocoon(i) * cocoon(j);
      const outside =
        (1 - strengths.homeWorking) * work[i][j] +
        (1 - strengths.schoolClosure) ** 2 * school[i][j] +
        (1 - strengths.distancing) * other[i][j];
      mixing.free[i * CLASSES + j] = scale * (atHome * home[i][j] + outside);
      mixing.housebound[i * CLASSES + j] = scale * (0.5 * atHome * home[i][j] + 0.05 * other[i][j]);
    }
  }
  return mixing;
}

/** The chance of being turned away at an occupancy: 0 up to the strain threshold, 1 when full. */
export function refusal(occupancy: number, strain: number): number {
  return occupancy <= strain ? 0 : Math.min(((occupancy - strain) / (1 - strain)) ** 2, 1);
}

/** The dominant eigenvalue of a flat, non-negative matrix, by power iteration. */
export function spectralRadius(matrix: Float64Array): number {
  let vector = new Float64Array(CLASSES).fill(1 / CLASSES);
  let radius = 0;
  for (let iteration = 0, before = -1; iteration < 500 && Math.abs(radius - before) > 1e-10 * radius; iteration++) {
    const next = new Float64Array(CLASSES);
    for (let i = 0; i < CLASSES; i++) for (let j = 0; j < CLASSES; j++) next[i] += matrix[i * CLASSES + j] * vector[j];
    before = radius;
    radius = next.reduce((a, b) => a + b);
    if (radius === 0) return 0;
    vector = next.map((value) => value / radius);
  }
  return radius;
}
