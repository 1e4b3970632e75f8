import { setFlagsFromString } from 'node:v8';

/**
 * Left alone, V8 lets the heap reach four times what is live, which after reading a large feed is hundreds of megabytes.
 * This changes the whole process, so only a program of our own may call it, never the library.
 */
export function keepHeapTight(): void {
  setFlagsFromString('--heap-growing-percent=30');
}
