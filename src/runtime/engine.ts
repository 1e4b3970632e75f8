import { setFlagsFromString } from 'node:v8';

/**
 * Has V8 optimise only code that is fifteen times as hot as it otherwise asks. A worker runs a great deal of lukewarm
 * code, which is optimised anew after each full collection: compiling took a fifth of a batch's CPU outside the fits.
 * V8's flags change between versions, so it is set only for Node 20's, on which it was measured.
 */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=1000000');
}
