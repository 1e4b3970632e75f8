import { expect, it } from 'vitest';
import { toDate } from '../../../../src/base/dates.js';
import { nextOpenRound, roundOn } from '../../../../src/core/publish/hub/rounds.js';
import { targetsOf } from '../../../../src/core/publish/hub/targets.js';
import { sundayTasks, tasksFor, weeksTo } from '../../../support/weekly.js';
import { roundIn } from './support.js';

const saturdays = tasksFor('wk inc flu hosp');
const sundays = sundayTasks(weeksTo('2024-05-05', 30));

it.each([
  ['Sunday', '2024-01-07', '2024-01-13', '2024-01-07'],
  ['Wednesday, the deadline', '2024-01-10', '2024-01-13', '2024-01-07'],
  ['Thursday', '2024-01-11', '2024-01-20', '2024-01-14'],
  ['Saturday', '2024-01-13', '2024-01-20', '2024-01-14'],
])('takes the next open round on a %s, and no old one that is still open', (_, today, ...expected) =>
  expect([saturdays, sundays].map((tasks) => nextOpenRound(tasks, today).date)).toEqual(expected),
);

it('names the nearest round, and the last when none is open', () => {
  expect(() => roundOn(saturdays, '2024-01-10')).toThrow('The nearest is 2024-01-13');
  expect(() => nextOpenRound(saturdays, '2024-05-02')).toThrow('its last, 2024-05-04, closed on 2024-05-01');
});

it('reads a window that is given as dates', () => {
  const [round] = saturdays.rounds;
  const fixed = { ...round, round_id_from_variable: false, round_id: '2024-01-13' };
  const tasks = { rounds: [{ ...fixed, submissions_due: { start: '2024-01-01', end: '2024-02-01' } }] };
  const { opens, deadline } = nextOpenRound(tasks, '2024-01-20');
  expect([opens, deadline].map(toDate)).toEqual(['2024-01-01', '2024-02-01']);
});

const firstWeek = (round, evidence?) => {
  const [{ first }] = targetsOf(round, evidence);
  return `${first.horizon} ${toDate(first.end)}`;
};

it.each([
  ['the user', { stated: -8, calendar: [{ round: '2024-01-07', horizon: 1, end: '2024-01-13' }] }, '1 2024-01-06'],
  ['a calendar', { calendar: [{ round: '2024-01-07', horizon: 2, end: '2024-01-13' }] }, '1 2024-01-06'],
  [
    'a calendar that ends sooner',
    { calendar: [{ round: '2023-12-31', horizon: 0, end: '2024-01-06' }] },
    '0 2024-01-13',
  ],
  ["the hub's own check", { countedFrom: 'origin_date' }, '0 2024-01-07'],
])('takes the week of a horizon from %s', (_, evidence, expected) =>
  expect(firstWeek(roundIn(sundays, '2024-01-07'), evidence)).toBe(expected),
);

it.each([{}, { countedFrom: 'reference_date' }])('guesses no week for a horizon, given %o', (evidence) =>
  expect(() => firstWeek(roundIn(sundays, '2024-01-07'), evidence)).toThrow(
    /do not say which week.*It is -1 if.* ends on 2024-01-06/,
  ),
);

it("believes a target's description only if it names the round's own column", () => {
  const described = (column) => {
    const tasks = sundayTasks(['2024-01-07']);
    tasks.rounds[0].model_tasks[0].target_metadata[0].description = `The week that ends [horizon] weeks after the ${column}.`;
    return firstWeek({ ...roundIn(tasks, '2024-01-07'), tasks: roundIn(tasks, '2024-01-07').tasks.slice(0, 1) });
  };
  expect(described('origin_date')).toBe('0 2024-01-07');
  expect(() => described('reference_date')).toThrow('do not say which week');
});

it("refuses an offset that misses the hub's weekday", () =>
  expect(() => targetsOf(roundIn(), { stated: -1 })).toThrow('Horizon 0 would end on 2024-01-12'));
