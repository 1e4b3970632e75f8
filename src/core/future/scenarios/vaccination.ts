import type { Day } from '../../../base/dates.js';
import { clamp, sum } from '../../../base/numbers.js';
import { type AgeClass, type Model, move } from '../../models/dynamics/model.js';
import type { Action } from '../../settings/plan-schema.js';

export type Campaign = Extract<Action, { action: 'vaccinate' }> & { day: Day };

/** Young and elder, as positions in a pair. */
const AGES = { all: [0, 1], young: [0], elder: [1] } as const;

export const VACCINATION_SENTENCE =
  'Doses are spread evenly over the people of an age, and the model knows of no immunity from before the outbreak. ' +
  'A campaign aimed at contacts, at the affected places or at the unvaccinated does more with each dose.';

/** The doses that one age gets on one day. */
export interface Doses {
  campaign: Campaign;
  day: Day;
  age: number;
  count: number;
}

function classesOf({ ageClasses, lockedDown = [] }: Model, age: number): AgeClass[] {
  return [...ageClasses, ...lockedDown].filter(({ elder }) => Number(elder) === age);
}

function susceptibleIn(state: Float64Array, classes: readonly AgeClass[]): number {
  return sum(classes.map((at) => state[at.susceptible] + state[at.isolated]));
}

function peopleByAge(model: Model): number[] {
  const initial = model.initialState();
  return AGES.all.map((age) => susceptibleIn(initial, classesOf(model, age)));
}

/**
 * The doses of campaigns that are in order of day. Each age follows the last campaign that named it. Nobody is vaccinated twice,
 * and a campaign for both ages divides its doses in proportion to the people who still wait.
 */
export function dosesOf(model: Model, campaigns: readonly Campaign[], lastDay: Day): Doses[] {
  const people = peopleByAge(model);
  const vaccinated = [0, 0];
  const current: (Campaign | undefined)[] = [];
  const used = new Map<Campaign, number>();
  const doses: Doses[] = [];
  for (let day = campaigns[0]?.day ?? Infinity; day <= lastDay; day++) {
    for (const one of campaigns) if (one.day === day) for (const age of AGES[one.age]) current[age] = one;
    for (const campaign of new Set(current)) {
      if (!campaign) continue;
      const { dosesPerDay, sharePerDay = 0, coverage = 1, stock = Infinity } = campaign;
      const ages = AGES.all.filter((age) => current[age] === campaign);
      const waiting = ages.map((age) => Math.max(coverage * people[age] - vaccinated[age], 0));
      const pace = dosesPerDay ?? sharePerDay * sum(ages.map((age) => people[age]));
      const given = Math.min(pace, sum(waiting), stock - (used.get(campaign) ?? 0));
      // What is left below this is rounding.
      if (given < 1e-4) continue;
      used.set(campaign, (used.get(campaign) ?? 0) + given);
      ages.forEach((age, i) => {
        const count = (given * waiting[i]) / sum(waiting);
        vaccinated[age] += count;
        if (count) doses.push({ campaign, day, age, count });
      });
    }
  }
  return doses;
}

export function protectsFrom({ day, campaign }: Doses): Day {
  return day + campaign.delayDays;
}

/**
 * Gives a function to call on each day of one run from `asOf` on. The vaccine is all-or-nothing (Smith, Rodrigues and Fine, 1984):
 * after the delay, it makes immune a share of the vaccinated, the responders, and does nothing for the others.
 *
 * Doses go to the susceptible, the ill and the immune alike. So those who respond today are a random sample of all who have not
 * responded yet, and the model needs no compartments for the vaccinated. `waning` is the daily rate at which it loses immunity.
 */
export function vaccinateOn(
  model: Model,
  doses: readonly Doses[],
  asOf: Day,
  waning: number,
): (day: Day, state: Float64Array) => void {
  const ages = peopleByAge(model).map((people, age) => {
    const responding: number[] = [];
    let earlier = 0;
    for (const one of doses) {
      if (one.age !== age) continue;
      const [at, count] = [protectsFrom(one) - asOf, one.count * (one.campaign.efficacy ?? 0)];
      if (at < 0) earlier += count;
      else responding[at] = (responding[at] ?? 0) + count;
    }
    // Earlier protection is in the fitted transmission, so the model's people stand for the others.
    const shares = responding.map((count) => count / Math.max(people - earlier, count, 1e-9));
    // As shares of the age: the responders so far, and those of them who are susceptible again.
    return { classes: classesOf(model, age), people, shares, responded: 0, waned: 0 };
  });
  let infections: number | undefined;
  return (day, state) => {
    const susceptible = ages.map(({ classes }) => susceptibleIn(state, classes));
    const infected = model.infections(state) - (infections ?? model.infections(state));
    infections = model.infections(state);
    const escaped = infected > 0 ? sum(susceptible) / (sum(susceptible) + infected) : 1;
    ages.forEach((age, i) => {
      age.waned = escaped * age.waned + waning * (age.responded - age.waned);
      const responding = age.shares[day - asOf];
      if (!responding || susceptible[i] <= 0) return;
      // Responders whose immunity has waned are susceptible, but get no second dose.
      const eligible = clamp(1 - (age.waned * age.people) / susceptible[i], 0, 1);
      const share = (eligible * responding) / Math.max(1 - age.responded, responding);
      for (const at of age.classes)
        for (const from of [at.susceptible, at.isolated]) move(state, from, at.immune, share);
      age.responded += responding;
    });
  };
}
