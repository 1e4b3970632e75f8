import { distance } from 'fastest-levenshtein';

/** Drops case, accents and punctuation, so that spellings of one name compare equal. */
export function fold(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}+]+/gu, ' ')
    .trim();
}

export function slug(text: string): string {
  return fold(text).replace(/[ +]+/g, '-').replace(/^-|-$/g, '');
}

/** Quotes text from a file for a message: short, and without control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** `Did you mean "x" or "y"? `, or nothing when no name is near. */
export function suggest(wanted: string, names: Iterable<string>): string {
  const target = fold(wanted);
  const near = [...new Set(names)]
    .map((name) => {
      const folded = fold(name);
      const nested = Math.min(folded.length, target.length) > 3 && (folded.includes(target) || target.includes(folded));
      return { name, gap: Math.min(distance(folded, target), nested ? 2 : Infinity) };
    })
    .filter(({ gap }) => gap <= Math.max(2, target.length / 3))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, 3);
  return near.length ? `Did you mean ${near.map(({ name }) => quote(name)).join(' or ')}? ` : '';
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/** "a, b and c". */
export function listed(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

/** "a, b or c". */
export function either(options: readonly string[]): string {
  return [options.slice(0, -1).join(', '), ...options.slice(-1)].filter(Boolean).join(' or ');
}

/** A place's name or code as it is compared. A code may have lost its leading zeros. */
export function placeKey(name: string): string {
  return fold(name).replace(/^0+(?=\d)/, '');
}
