import { expect, it } from 'vitest';
import { lastFiring, putOffFirings } from '../../src/runtime/firing-times.js';

const daily = (at, time_zone) => ({ at, time_zone, every_seconds: null });
const shown = (timing) => putOffFirings(timing, 2024).map((time) => time.toISOString().slice(0, 16));

it('puts off only the firings that the clocks skip', () => {
  expect(shown(daily('02:30', 'Europe/Madrid'))).toEqual(['2024-03-31T03:30', '2025-03-30T03:30', '2026-03-29T03:30']);
  expect(shown(daily('02:15', 'Australia/Lord_Howe'))[0]).toBe('2024-10-06T02:45');
  expect([shown(daily('06:00', 'Europe/Madrid')), shown(daily('02:30', 'UTC'))]).toEqual([[], []]);
});

it.each([
  [daily('06:00', 'America/Sao_Paulo'), '2024-03-31T08:59Z', '2024-03-30T09:00Z'],
  [daily('02:30', 'Europe/Madrid'), '2024-03-31T05:00Z', '2024-03-31T01:30Z'],
  [{ every_seconds: 6 * 3600 }, '2024-03-31T08:59Z', '2024-03-31T06:00Z'],
])('knows when %j was last due', (timing, now, due) =>
  expect(lastFiring(timing, Date.parse(now))).toBe(Date.parse(due)),
);
