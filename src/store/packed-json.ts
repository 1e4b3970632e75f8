import { BitWriter } from '../base/bits.js';
import { seriesWriter } from './packed-series.js';

// JSON with its series and its long numbers taken out and written in bits, since Postgres compresses words well and
// digits hardly at all. The SQL function refit.unpacked is the inverse, and the only one, since the views need it.

/** Stands where something was taken out. JSON itself holds no raw tab. */
const GAP = '\t';
const SHORTEST_SERIES = 12;
/** A long number takes 64 bits: a 0 that tells it from a series, its sign, its decimal places, and its digits in two parts. */
const [PLACES_BITS, HIGH_BITS, LOW_BITS, LOW_DIGITS] = [5, 27, 30, 9];
const SHORTEST_LONG = 10;

export interface PackedJson {
  template: string;
  numbers: Uint8Array;
}

function numberTemplate(value: number, bits: BitWriter): string {
  const written = String(value);
  const point = written.length < SHORTEST_LONG ? -1 : written.indexOf('.');
  if (point < 0 || written.includes('e')) return written;
  const digits = written.slice(value < 0 ? 1 : 0, point) + written.slice(point + 1);
  bits.write(value < 0 ? 1 : 0, 2);
  bits.write(written.length - point - 1, PLACES_BITS);
  bits.write(Number(digits.slice(0, -LOW_DIGITS)), HIGH_BITS);
  bits.write(Number(digits.slice(-LOW_DIGITS)), LOW_BITS);
  return GAP;
}

/** 0 for a number, the length of a row of numbers, and NaN for all else. */
function widthOf(item: unknown): number {
  if (typeof item === 'number') return 0;
  return Array.isArray(item) && item.length && item.every((cell) => typeof cell === 'number') ? item.length : NaN;
}

/** Each stretch of numbers, or of like rows, may be a series. */
function listTemplate(items: readonly unknown[], bits: BitWriter): string {
  const parts: string[] = [];
  for (let from = 0, to = 1; from < items.length; from = to++) {
    const width = widthOf(items[from]);
    while (to < items.length && widthOf(items[to]) === width) to++;
    const stretch = items.slice(from, to);
    const isLong = stretch.length * Math.max(width, 1) >= SHORTEST_SERIES;
    const write =
      isLong &&
      seriesWriter(width ? ([] as number[]).concat(...(stretch as number[][])) : (stretch as number[]), width);
    if (write) {
      bits.write(1, 1);
      write(bits);
      parts.push(GAP);
    } else for (const item of stretch) parts.push(templateOf(item, bits));
  }
  return `[${parts.join()}]`;
}

function templateOf(value: unknown, bits: BitWriter): string {
  if (typeof value === 'number') return numberTemplate(value, bits);
  if (value === null) return 'null';
  if (typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return listTemplate(value, bits);
  let members = '';
  for (const key in value)
    members += `${members && ','}${JSON.stringify(key)}:${templateOf(value[key as keyof object], bits)}`;
  return `{${members}}`;
}

/** Takes what JSON.parse could give. */
export function packed(value: unknown): PackedJson {
  const bits = new BitWriter();
  const template = templateOf(value, bits);
  return { template, numbers: bits.finish() };
}
