import { setFlagsFromString } from 'node:v8';

/**
 * Has V8 optimise only code that is fifteen times as hot as it otherwise asks. A worker runs a great deal of lukewarm
 * code, which is optimised anew after each full collection: that took a third of a batch's CPU outside the fits.
 * Later versions of V8 have a cheaper compiler for such code, and no such setting.
 */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=1000000');
}
