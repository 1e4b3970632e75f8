import { expect, it } from 'vitest';
import { newsOfFeed } from '../../../src/core/publish/feed-news.js';
import { newsOfFailure, newsOfRegion } from '../../../src/core/publish/news.js';

const calm = { asOf: '2021-03-20', flags: [], overflows: [], run: { notices: [], isLive: true } };
const icu = (chance) => ({ overflows: [{ bed: 'icu', capacity: 1200, chance, likelyDate: null }] });
const stale = (...dates) => ({
  run: { notices: dates.map((date) => ({ kind: 'stale', date, message: date })), isLive: true },
});

/** The kinds of alert at each of a row of states, with what was told carried from one to the next. */
function story(decide, states, sent = true) {
  let told = [];
  return states.map((state) => {
    const { alerts, closed } = decide(state, told);
    told = [
      ...told.filter(({ topic }) => !closed.includes(topic)),
      ...alerts.filter(({ key }) => key !== undefined).map((alert) => ({ ...alert, sent })),
    ];
    return alerts.map(({ kind }) => kind).join();
  });
}
const ofRegion = (state, told) => newsOfRegion({ ...calm, ...state }, told);

it('tells of a recent flag once, and of its withdrawal, but not of history', () => {
  const flag = (flaggedOn, isWithdrawn = false) => ({ flags: [{ id: 1, flaggedOn, explanation: 'Up.', isWithdrawn }] });
  expect(
    story(ofRegion, [flag('2021-03-06'), flag('2021-03-07'), flag('2021-03-07'), flag('2021-03-07', true)]),
  ).toEqual(['', 'regime_change', '', 'recovery']);
});

it('tells of an overflow when it becomes likely and when it clearly no longer is, not while it hovers', () =>
  expect(story(ofRegion, [0.3, 0.5, 0.45, 0.6, 0.3, 0.3, 0.7].map(icu))).toEqual([
    '',
    'overflow',
    '',
    '',
    'recovery',
    '',
    'overflow',
  ]));

it('tells again what was never sent, and nothing of its end', () =>
  expect(story(ofRegion, [0.9, 0.9, 0.1].map(icu), false)).toEqual(['overflow', 'overflow', '']));

it('takes series that stop together for one event, which only a live run can end', () =>
  expect(
    story(ofRegion, [
      stale('2021-03-01', '2021-03-01'),
      stale('2021-03-01'),
      { run: { notices: [], isLive: false } },
      {},
    ]),
  ).toEqual(['stale', '', '', 'recovery']));

it('tells of a feed that is down once a day, of each broken snapshot once, and of their end', () => {
  const well = { today: '2021-03-20', failure: null, dependents: 56, quarantine: null };
  const down = { failure: { message: 'HTTP 503.' } };
  const held = (snapshot, regions) => ({
    quarantine: { role: 'data', snapshot, cause: 'It is empty.', regions, causes: 1 },
  });
  expect(
    story(
      (state, told) => newsOfFeed({ ...well, ...state }, told),
      [down, down, { ...down, today: '2021-03-21' }, held('a', 1), held('a', 2), held('b', 56), {}, down],
    ),
  ).toEqual(['failed_run', '', 'failed_run', 'recovery,quarantine', '', 'quarantine', 'recovery', 'failed_run']);
});

it("does not repeat for a region what its feed's alert has told", () => {
  const ofFeeds = [
    { kind: 'quarantine', text: '' },
    { kind: 'failed_run', text: 'The refit failed. HTTP 503.' },
  ];
  const count = (cause) => newsOfFailure(cause, '2021-03-20', [], ofFeeds).alerts.length;
  expect(['The data feed is in quarantine. It is empty.', 'HTTP 503.', 'Too many cases.'].map(count)).toEqual([
    0, 0, 1,
  ]);
});

it("tells of an outbreak's end once, and of any case after it, however that is dated", () => {
  const base = { firstCase: '2020-10-01', lastCase: '2021-01-10', cases: 40, daysWithoutCase: 69, waitingDays: 42 };
  const state = (changes) => ({ outlook: { outbreak: { ...base, chanceOver: 0.99, isOver: false, ...changes } } });
  const [over, lateReport] = [state({ isOver: true }), state({ lastCase: '2021-02-20' })];
  const back = state({ firstCase: '2021-03-19', lastCase: '2021-03-19', previousCase: base.lastCase });
  expect(story(ofRegion, [state({}), over, over, state({}), over, lateReport, lateReport, over, back, back])).toEqual([
    '',
    'outbreak',
    '',
    '',
    '',
    'outbreak',
    '',
    'outbreak',
    'outbreak',
    '',
  ]);
  const told = [{ kind: 'outbreak', topic: 'outbreak', key: `over ${base.lastCase}`, sent: true }];
  expect(ofRegion(lateReport, told).alerts[0].text).toContain('can no longer be called over');
  // The lull that ends a stale feed's alert brought no new data.
  expect(story(ofRegion, [stale('2021-01-10'), state({})])).toEqual(['stale', '']);
});

it('takes back an end that rests on silence, and an overflow of beds that are no longer forecast', () => {
  const outbreak = { firstCase: '2020-10-01', lastCase: '2021-01-10', cases: 40, isAbrupt: true, previousCase: null };
  const [over, silent] = [0.99, null].map((chanceOver) => ({
    outlook: { outbreak: { ...outbreak, daysWithoutCase: 69, chanceOver, isOver: chanceOver !== null } },
  }));
  expect(story(ofRegion, [silent, over, silent, silent, over])).toEqual(['', 'outbreak', 'outbreak', '', 'outbreak']);
  const noBeds = { run: { notices: [{ kind: 'beds', series: 'icu', message: 'Why.' }], isLive: true } };
  // A run whose model could not be fitted has no overflows either, and takes nothing back.
  expect(story(ofRegion, [icu(0.9), {}, { ...icu(0.9), ...noBeds }, noBeds, noBeds])).toEqual([
    'overflow',
    '',
    '',
    'recovery',
    '',
  ]);
});
