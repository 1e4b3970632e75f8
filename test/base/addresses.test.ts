import fc from 'fast-check';
import { expect, it } from 'vitest';
import { shown, withAddressesShown } from '../../src/base/addresses.js';
import { EpirefitError, messageOf } from '../../src/base/errors.js';

const PLACEHOLDER = `https://a.example/f.csv?key=\${EPIREFIT_FEED_KEY}`;

it.each([
  ['https://a.example/f.csv?$$app_token=abc&year=2024', 'https://a.example/f.csv?$$app_token=***&year=***'],
  ['https://a.example/f.csv?YWJj==&YWJj=&bare', 'https://a.example/f.csv?***&***&***'],
  ['https://a.example/f.csv#access=abc', 'https://a.example/f.csv#access=***'],
  ['https://token@a.example:8/f.csv', 'https://***@a.example:8/f.csv'],
  ['postgres://me:p/a?s@s@db/x', 'postgres://***@db/x'],
  ['https://a.example:8/repo@main/f.csv', 'https://a.example:8/repo@main/f.csv'],
  [PLACEHOLDER, PLACEHOLDER],
  ['/data/what?.csv', '/data/what?.csv'],
])('shows %s', (address, expected) => expect([shown(address), shown(expected)]).toEqual([expected, expected]));

it('shows no value, whatever its name', () =>
  fc.assert(
    fc.property(fc.string(), fc.string(), fc.string(), (name, before, after) => {
      const value = `${before}madeup999value${after}`;
      expect(shown(`https://a.example/f?${name}=${encodeURIComponent(value)}`)).not.toContain('madeup');
      expect(shown(`https://me:${encodeURIComponent(value)}@a.example/f`)).not.toContain('madeup');
    }),
    { seed: 1 },
  ));

it('keeps the sentence around an address, in any error', () => {
  const [given, expected] = ['abc', '***'].map((key) => `See "http://a/b?k=${key}", or http://a/c?k=${key}. Is it up?`);
  expect([withAddressesShown(given), new EpirefitError('data', given).message, messageOf(new Error(given))]).toEqual([
    expected,
    expected,
    expected,
  ]);
});
