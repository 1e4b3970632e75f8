export type Mark = '.' | ',';

export interface WrittenNumber {
  /** NaN for a blank. An `unsure` mark is read as a thousands mark here. */
  value: number;
  /** The decimal mark that this cell proves the file to use. */
  proves?: Mark;
  /** The one mark of a cell such as 1.234, which could be either kind. */
  unsure?: Mark;
}

const BLANK =
  /^(|na|n\/a|#n\/a|#[a-z/0]+[!?]|n\/d|nd|s\/d|nan|null|none|nr|no data|not (available|reported)|missing|pending|sin datos?|[-–—.:]+)$/i;
const MAX_VALUE = 1e15;

export function otherMark(mark: Mark): Mark {
  return mark === '.' ? ',' : '.';
}

function withDecimal(digits: string, decimal: Mark): string {
  const [integer, fraction = '', ...more] = digits.split(decimal);
  const groups = integer.split(otherMark(decimal));
  const grouped = groups.length === 1 || /^[1-9]\d{0,2}( \d{2,3})* \d{3}$/.test(groups.join(' '));
  return more.length || !grouped ? 'NaN' : `${groups.join('')}.${fraction}`;
}

/** Reads a trimmed cell; undefined if it is not a number. A percentage becomes a share, and a footnote's mark is dropped. */
export function parseNumberCell(cell: string, decimal?: Mark): WrittenNumber | undefined {
  if (/^-?\d{1,15}$/.test(cell)) return { value: Number(cell) + 0 };
  if (BLANK.test(cell)) return { value: NaN };
  const text = cell
    .replace(/[０-９]/g, (digit) => digit.normalize('NFKC'))
    .replace(/^'|[\s'’](?=\d{3}(\D|$))/g, '')
    .replace(/(?<=\d)\s?[*†‡]+$/, '')
    .replace(/^[−–]/, '-')
    .replace(/^\((.*)\)$/, '-$1')
    .replace(/^(.*\d)-$/, '-$1');
  const match = /^([+-]?)([\d.,]{1,40})(?:e([+-]?\d{1,3}))?\s*(%?)$/i.exec(text);
  if (!match) return undefined;
  const [, sign, digits, exponent, percent] = match;
  const marks = (digits.match(/[.,]/g) ?? []) as Mark[];
  const last = marks.at(-1);
  const unsure = !decimal && !exponent && !percent && /^[1-9]\d{0,2}[.,]\d{3}$/.test(digits) ? last : undefined;
  const thousands = last !== undefined && (unsure !== undefined || marks.filter((mark) => mark === last).length > 1);
  const used = decimal ?? (last && (thousands ? otherMark(last) : last));
  // Scaled as text, since 9.87 * 100 is not 987.
  const value = Number(`${sign}${withDecimal(digits, used ?? '.')}e${Number(exponent ?? 0) - (percent ? 2 : 0)}`);
  if (!(Math.abs(value) < MAX_VALUE)) return undefined;
  return { value: value + 0, unsure, proves: unsure ? undefined : used };
}

const BELOW = /^(?:(?<below><|less than|fewer than|under|menos de)|<=|≤)\s*(?<limit>\d{1,3})$/i;
const BETWEEN = /^\[?(\d{1,2})\s*(?:-|–|to|a|à)\s*(\d{1,2})\]?$/i;
const WITHHELD = /^(\*+|\[[cx]\]|n\.?p\.?|suppressed|masked|censored|redacted|confidential)$/i;

/** The least and the most that a suppressed cell stands for; undefined if the text is no such mark. */
export function suppressedRange(cell: string): [least: number, most: number] | undefined {
  const { below, limit } = BELOW.exec(cell)?.groups ?? {};
  if (limit) return [0, Math.max(Number(limit) - (below ? 1 : 0), 0)];
  const [least, most] = (BETWEEN.exec(cell) ?? []).slice(1).map(Number);
  if (least < most) return [least, most];
  return WITHHELD.test(cell) ? [0, Infinity] : undefined;
}
