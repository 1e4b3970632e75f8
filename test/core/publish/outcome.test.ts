import { expect, it } from 'vitest';
import { outcomeOf } from '../../../src/core/publish/outcome.js';

const run = { id: 5, fingerprint: 'a', forced: false, replay: false, method: 'model' };

it.each([
  ['the first of its date', run, undefined, 'published'],
  ['a twin', run, { ...run, id: 4 }, 'unchanged'],
  ['a forced twin', { ...run, forced: true }, { ...run, id: 4 }, 'published'],
  ['one with newer data', run, { ...run, id: 4, fingerprint: 'b' }, 'published'],
  ['one that a later run overtook', run, { ...run, id: 6, fingerprint: 'b' }, 'superseded'],
  [
    'a replay of a date that a live run holds',
    { ...run, replay: true, forced: true },
    { ...run, id: 4, fingerprint: 'b' },
    'superseded',
  ],
  ['a live run that a replay overtook', run, { ...run, id: 6, fingerprint: 'b', replay: true }, 'published'],
  ['one that skipped its fit for a twin that has gone', { ...run, method: null }, undefined, 'superseded'],
])('decides the outcome of %s', (_, own, rival, outcome) => expect(outcomeOf(own, rival)).toBe(outcome));

it('refuses to repeat a retracted run, unless forced', () => {
  expect(() => outcomeOf(run, undefined, 3)).toThrow(/run 3, which was retracted.*--force/);
  expect(outcomeOf({ ...run, forced: true }, undefined, 3)).toBe('published');
});
