const SLAB = 8192;
const BYTES = Float64Array.BYTES_PER_ELEMENT;
let slab = new ArrayBuffer(SLAB * BYTES);
let used = 0;

/**
 * Zeros for a fit's passing use, cut from a shared slab as Node cuts small Buffers. An array with memory of its own costs
 * a malloc and a sweep, and a fit makes thousands. One that is kept, or sent to another thread, takes its 64 kB slab along.
 */
export function doubles(length: number): Float64Array {
  if (length > SLAB / 4) return new Float64Array(length);
  if (used + length > SLAB) {
    slab = new ArrayBuffer(SLAB * BYTES);
    used = 0;
  }
  const cut = new Float64Array(slab, used * BYTES, length);
  used += length;
  return cut;
}

export function doublesOf(values: ArrayLike<number>): Float64Array {
  const copy = doubles(values.length);
  copy.set(values);
  return copy;
}
