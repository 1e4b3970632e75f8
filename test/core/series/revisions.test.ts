import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyChanges, changeBetween } from '../../../src/core/series/revisions.js';

const counts = (values) => values.flatMap((value, day) => (value === null ? [] : { day, value, days: 1 }));

describe('revisions', () => {
  const versions = fc.array(fc.array(fc.option(fc.integer({ min: -3, max: 3 })), { maxLength: 12 }).map(counts), {
    minLength: 1,
    maxLength: 6,
  });

  it('rebuilds every version from the log of changes', () => {
    fc.assert(
      fc.property(versions, (all) => {
        const log = all.map((version, i) => changeBetween('cases', all[i - 1] ?? [], version).change);
        expect(all.map((_, i) => applyChanges(log.slice(0, i + 1)))).toEqual(all);
      }),
    );
  });
});
