import { describe, expect, it } from 'vitest';
import { range } from '../../../../src/base/numbers.js';
import {
  afterDownload,
  afterFailure,
  nextLook,
  rhythmOf,
  rudeness,
  validatorsFor,
} from '../../../../src/core/data/releases/looks.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const INTERVAL = 15 * MINUTE;
const content = (hash, more = {}) => ({ hash, bytes: 1000, endsLine: true, validators: { etag: hash }, ...more });
const seen = (watched, download, at) =>
  afterDownload(watched, { endedAt: at, ...download }, new Date(at).toISOString(), INTERVAL);
const READ = seen(seen({}, content('a'), 0), content('a'), MINUTE);

/** Looks whenever it may, at what `shown` gives for a time, and gives each content that settles with its minute. */
function settledIn(minutes, shown) {
  const found = [];
  for (let [watched, at] = [READ, DAY]; at <= DAY + minutes * MINUTE; at = nextLook(watched, at, INTERVAL)) {
    const before = watched.settled.hash;
    watched = seen(watched, shown((at - DAY) / MINUTE), at);
    if (watched.settled.hash !== before) found.push([watched.settled.hash, (at - DAY) / MINUTE]);
  }
  return found;
}

describe('new content', () => {
  it('is read once it has stood still for half a minute, or at once if the file is that old', () => {
    expect(settledIn(60, () => content('b'))).toEqual([['b', 0.5]]);
    expect(settledIn(60, () => content('b', { modifiedAt: DAY - MINUTE }))).toEqual([['b', 0]]);
  });

  it('is read only in the last of several quick releases', () => {
    expect(settledIn(60, (minute) => content(`v${Math.min(minute, 2)}`))).toEqual([['v2', 2.5]]);
  });

  it.each([
    ['shorter', content('half', { bytes: 500 })],
    ['stopped within a line', content('half', { bytes: 1020, endsLine: false })],
  ])('is not read while it is %s, unless it stays so for ten minutes', (_, half) => {
    expect(settledIn(60, (minute) => (minute < 7 ? half : content('b', { bytes: 1100 })))).toEqual([['b', 8.5]]);
    expect(settledIn(60, () => half)).toEqual([['half', 15]]);
  });

  it("is not undone by a mirror's brief return to the content before", () => {
    expect(settledIn(60, (minute) => content(minute >= 15 && minute < 20 ? 'a' : 'b'))).toEqual([['b', 0.5]]);
  });

  it('is not read for having begun to change long ago, if nobody looked meanwhile or it still grows', () => {
    const first = seen(READ, content('b'), HOUR);
    for (const half of [content('half', { bytes: 500 }), content('nearly whole', { bytes: 1010 })])
      expect(seen(first, half, DAY).settled.hash).toBe('a');
    const growing = (minute) => (minute < 40 ? content(`part ${minute}`, { bytes: 20 * minute }) : content('b'));
    expect(settledIn(60, growing)).toEqual([['b', 40.5]]);
  });

  it('has stood still only since a slow download ended', () => {
    const slow = seen(READ, content('b', { endedAt: HOUR + MINUTE }), HOUR);
    expect(nextLook(slow, HOUR, INTERVAL)).toBe(HOUR + 1.5 * MINUTE);
    expect(seen(slow, content('b'), HOUR + MINUTE).settled.hash).toBe('a');
  });

  it('is still guarded from a stale mirror when a run has fetched it first', () => {
    const overtaken = { ...READ, isOvertaken: true };
    const read = seen(seen(overtaken, content('b'), HOUR), content('b'), HOUR + MINUTE);
    expect([validatorsFor(overtaken, HOUR), read.settled.hash]).toEqual([{}, 'b']);
    expect(seen(seen(read, content('a'), 2 * HOUR), content('a'), 2 * HOUR + MINUTE).settled.hash).toBe('b');
  });

  it('is read in the end where every look finds more whole lines', () => {
    expect(settledIn(12, (minute) => content(`t${minute}`, { bytes: 1010 + 20 * minute }))).toEqual([['t10', 10]]);
  });

  it('is read once an interval where no two downloads are alike', () => {
    expect(settledIn(45, (minute) => content(`t${minute}`)).map(([, minute]) => minute)).toEqual([10, 15, 30, 45]);
  });
});

it('sends validators, but not to confirm a change and not for more than a day', () => {
  const asked = [
    validatorsFor(READ, HOUR),
    validatorsFor(seen(READ, content('b'), HOUR), HOUR),
    validatorsFor(READ, 2 * DAY),
  ];
  expect(asked).toEqual([{ etag: 'a' }, {}, {}]);
});

it('backs off from a failing server, and waits as long as it asks', () => {
  let [watched, at] = [READ, DAY];
  const pauses = range(1, 5).map(() => {
    watched = afterFailure(watched, at, INTERVAL);
    const before = at;
    at = nextLook(watched, at, INTERVAL);
    return (at - before) / MINUTE;
  });
  expect(pauses).toEqual([15, 15, 45, 60, 60]);
  expect(nextLook(afterFailure(READ, DAY, INTERVAL, 7200), DAY, INTERVAL)).toBe(DAY + 2 * HOUR);
  expect(nextLook(seen(watched, content('a'), at), at, INTERVAL)).toBe(at + INTERVAL);
});

it.each([
  ['daily', range(0, 10), 1.5],
  ['on weekdays', [0, 1, 2, 3, 4, 7, 8, 9, 10, 11, 14], 4.5],
  ['daily but for one outage', [0, 1, 2, 12, 13, 14], 1.5],
  ['weekly', [0, 7, 14, 21, 28], 9],
  ['only twice so far', [0, 1], 9],
])('calls a feed that comes %s late in time', (_, days, after) => {
  expect(
    rhythmOf(
      days.map((day) => day * DAY),
      INTERVAL,
    ).lateFrom /
      DAY -
      days.at(-1),
  ).toBe(after);
});

it('waits a month for a monthly feed, however few releases it has had', () =>
  expect(rhythmOf([0], INTERVAL, true).lateFrom / DAY).toBe(33));

it('warns of a short interval only to a public server', () => {
  const own = [
    '/data/feed.csv',
    'http://127.0.0.1:8000/a',
    'http://intranet/a',
    'https://192.168.1.4/a',
    'http://[::1]/a',
  ];
  expect([rudeness(own, 5), rudeness(['https://example.org/a'], 300)]).toEqual([undefined, undefined]);
  expect(rudeness([...own, 'https://10.example.org/a'], 60)).toContain('1,440 requests a day to 10.example.org,');
});
