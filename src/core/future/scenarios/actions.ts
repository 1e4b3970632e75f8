import { type Day, toDate, toDay } from '../../../base/dates.js';
import type { Model } from '../../models/dynamics/model.js';
import type { Action } from '../../settings/plan-schema.js';
import { type Campaign, type Doses, dosesOf, protectsFrom, vaccinateOn } from './vaccination.js';

export type DatedAction = Action & { day: Day };

export function dated(actions: readonly Action[], asOf: Day): DatedAction[] {
  return actions
    .map((action) => ({ ...action, day: action.date ? toDay(action.date) : asOf + (action.inDays ?? 0) }))
    .sort((a, b) => a.day - b.day);
}

export function dosesUnder(model: Model, actions: readonly DatedAction[], lastDay: Day): Doses[] {
  const campaigns = actions.filter((one) => one.action === 'vaccinate');
  return campaigns.length ? dosesOf(model, campaigns, lastDay) : [];
}

/** The end of a sentence about a campaign that does less than it says, if it does. */
function campaignWarning(campaign: Campaign, all: readonly Doses[], asOf: Day, lastDay: Day): string | undefined {
  if (!campaign.dosesPerDay && !campaign.sharePerDay) return undefined;
  const protecting = all.filter((doses) => doses.campaign === campaign).map(protectsFrom);
  if (!protecting.length)
    return 'gives no doses: it has no stock, nobody is left within its coverage, or another action replaces it that day.';
  if (protecting[0] >= lastDay) return `protects nobody before the last day, ${toDate(lastDay)}.`;
  return protecting[0] < asOf
    ? `has begun. The protection that it gave before ${toDate(asOf)} is in the data already, so only the rest counts.`
    : undefined;
}

/** What a reader must know about actions that cannot do what they say. */
export function actionWarnings(
  actions: readonly DatedAction[],
  model: Model,
  asOf: Day,
  lastDay: Day,
  anyoneIsolated: boolean,
): string[] {
  const ageless = !model.ageClasses.some(({ elder }) => elder);
  const doses = dosesUnder(model, actions, lastDay);
  return actions.flatMap((one, i) => {
    const what = `"${one.action}" on ${toDate(one.day)}`;
    if (one.day < asOf && one.action !== 'vaccinate')
      return `${what} is before ${toDate(asOf)}, so it is in the data already and is skipped.`;
    if (one.day > lastDay) return `${what} is after the last day, ${toDate(lastDay)}.`;
    if (ageless && 'age' in one && one.age !== 'all')
      return `${what} names an age, but this model has one class, which counts as young.`;
    if (one.action === 'vaccinate') {
      const warning = campaignWarning(one, doses, asOf, lastDay);
      return warning ? `${what} ${warning}` : [];
    }
    const isolatedFirst = anyoneIsolated || actions.slice(0, i).some((earlier) => earlier.action === 'isolate');
    return one.action === 'release' && !isolatedFirst
      ? `${what} does nothing, since nobody is in isolation. Set "isolatedNow".`
      : [];
  });
}

/**
 * Gives a function to call on each day of one run up to `lastDay`, after the day's own transmission has been set.
 * `waning` is the daily rate at which that run loses immunity.
 */
export function actOn(
  model: Model,
  actions: readonly DatedAction[],
  asOf: Day,
  lastDay: Day,
  waning: number = model.waning ?? 0,
): (day: Day, state: Float64Array) => void {
  const doses = dosesUnder(model, actions, lastDay);
  const vaccinate = doses.length ? vaccinateOn(model, doses, asOf, waning) : undefined;
  const rates = { isolate: [0, 0], release: [0, 0] };
  let protection = 1;
  let testing = 0;
  return (day, state) => {
    for (const one of actions) {
      if (one.day !== day || day < asOf) continue;
      if (one.action === 'protect') protection = one.factor;
      else if (one.action === 'test') testing = one.rate;
      else if (one.action !== 'vaccinate') {
        const applies = [one.age !== 'elder', one.age !== 'young'];
        if (one.share !== undefined)
          model.shift(state, [applies[0] ? one.share : 0, applies[1] ? one.share : 0], one.action === 'isolate');
        else rates[one.action] = rates[one.action].map((rate, age) => (applies[age] ? (one.rate ?? 0) : rate));
      }
    }
    // Half a day of isolation on each side of a day of release, so that neither gets ahead of the other.
    for (const [kind, days] of [
      ['isolate', 0.5],
      ['release', 1],
      ['isolate', 0.5],
    ] as const) {
      const [young, elder] = rates[kind];
      if (young || elder)
        model.shift(state, [-Math.expm1(-young * days), -Math.expm1(-elder * days)], kind === 'isolate');
    }
    if (day >= asOf) vaccinate?.(day, state);
    model.transmissionScale *= protection;
    model.extraTesting = testing;
  };
}
