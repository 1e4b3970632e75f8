import type { BitWriter } from '../base/bits.js';

// A series of numbers, or of equally long rows of them, without loss and in a few bits each. The numbers are made whole,
// differenced at two lags (the Lorenzo predictor of Ibarria et al., 2003), and written as Golomb codes.
// The SQL function refit.unpacked reads them. Stored runs hold these bits, so their layout must never change.

/** The bits of each field before the codes. `width` is 0 in a series without rows. */
const HEADER = { count: 16, width: 8, isFloating: 1, digits: 3, near: 8, far: 8, order: 5 } as const;
type Header = Record<keyof typeof HEADER, number>;
const FIELDS = Object.keys(HEADER) as (keyof Header)[];

/** Below this, a code of a second difference fits in 31 bits. */
const LARGEST = 2 ** 27;
const MOST_DIGITS = 6;
const LEAST_EXPONENT = -15;
/** Each of these is exact, so a whole number times one, or over one, is the nearest double to the decimal. */
const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

type Form = Pick<Header, 'isFloating' | 'digits'>;

function shifted(value: number, places: number): number {
  return places < 0 ? value / POWERS[-places] : value * POWERS[places];
}

/** A number as a multiple of its last decimal place or, if floating, as its rank among those of so many significant digits. */
function wholeOf(value: number, { isFloating, digits }: Form): number {
  if (!isFloating || !value) return Math.round(value * POWERS[digits]);
  const [unit, exponent] = [POWERS[digits - 1], Math.max(Math.floor(Math.log10(Math.abs(value))), LEAST_EXPONENT)];
  const mantissa = Math.round(shifted(Math.abs(value), digits - 1 - exponent));
  return Math.sign(value) * ((exponent - LEAST_EXPONENT) * 9 * unit + mantissa - unit + 1);
}

function numberOf(whole: number, { isFloating, digits }: Form): number {
  if (!isFloating || !whole) return whole / POWERS[digits];
  const [unit, rank] = [POWERS[digits - 1], Math.abs(whole) - 1];
  const exponent = Math.floor(rank / (9 * unit)) + LEAST_EXPONENT;
  return Math.sign(whole) * shifted((rank % (9 * unit)) + unit, exponent - digits + 1);
}

/** The values as whole numbers, with the fewest digits that give every one back exactly. */
function madeWhole(values: readonly number[], isFloating: number): (Form & { whole: Int32Array })[] {
  const whole = new Int32Array(values.length);
  for (const form = { isFloating, digits: isFloating }; form.digits <= MOST_DIGITS; form.digits++) {
    let i = 0;
    for (; i < values.length; i++) {
      whole[i] = wholeOf(values[i], form);
      if (Math.abs(whole[i]) >= LARGEST || numberOf(whole[i], form) !== values[i]) break;
    }
    if (i === values.length) return [{ ...form, whole }];
  }
  return [];
}

function predicted(whole: Int32Array, i: number, near: number, far: number): number {
  if (i >= near + far) return whole[i - near] + whole[i - far] - whole[i - near - far];
  return (i < near ? 0 : whole[i - near]) + (i < far ? 0 : whole[i - far]);
}

/** What the prediction misses, with the sign as its lowest bit. */
function residual(whole: Int32Array, i: number, near: number, far: number): number {
  const missed = whole[i] - predicted(whole, i, near, far);
  return (missed << 1) ^ (missed >> 31);
}

/** The order that codes the residuals shortest, and about how many bits they then take. */
function bestOrder(whole: Int32Array, near: number, far: number): { order: number; size: number } {
  const ofWidth = new Int32Array(32);
  for (let i = 0; i < whole.length; i++) ofWidth[32 - Math.clz32(residual(whole, i, near, far))]++;
  let best = { order: 0, size: Infinity };
  for (let order = 0; order < 28; order++) {
    let size = 0;
    for (let width = 0; width < 31; width++)
      size += ofWidth[width] * (width <= order ? order + 1 : 2 * width - order - 1 + 4 / (1 << (width - order)));
    if (size >= best.size) break;
    best = { order, size };
  }
  return best;
}

/** Gives a function that writes the values, or nothing if they have too many digits. */
export function seriesWriter(values: readonly number[], width: number): ((bits: BitWriter) => void) | undefined {
  if (values.length >= 2 ** HEADER.count || width >= 2 ** HEADER.width) return undefined;
  const fixed = madeWhole(values, 0);
  const forms = fixed[0]?.digits === 0 ? fixed : [...fixed, ...madeWhole(values, 1)];
  // Beside the last row, beside that of the same weekday, or each column alone.
  const lags = width
    ? [
        [1, width],
        [1, 7 * width],
        [width, width],
      ]
    : [[1, 1]];
  const [best] = forms
    .flatMap((form) =>
      lags
        .filter(([, far]) => far < 2 ** HEADER.far)
        .map(([near, far]) => ({ form, near, far, ...bestOrder(form.whole, near, far) })),
    )
    .sort((a, b) => a.size - b.size);
  if (!best) return undefined;
  const {
    form: { whole, isFloating, digits },
    near,
    far,
    order,
  } = best;
  const header: Header = { count: values.length, width, isFloating, digits, near, far, order };
  return (bits) => {
    for (const field of FIELDS) bits.write(header[field], HEADER[field]);
    for (let i = 0; i < whole.length; i++) bits.writeGolomb(residual(whole, i, near, far), order);
  };
}
