/** JSON as a query value. Postgres refuses NUL and lone surrogates in it, which a feed's text may hold. */
export function json(value: unknown): string {
  const plain = JSON.stringify(value);
  // A replacer makes it several times slower, and is hardly ever needed.
  return /\\u(0000|d[89a-f])/.test(plain)
    ? JSON.stringify(value, (_, part) => (typeof part === 'string' ? text(part) : part))
    : plain;
}

export function text(value: string): string {
  return value.replace(/\p{Cs}/gu, '\ufffd').replaceAll('\0', '\ufffd');
}
