import { decompressed } from './formats/decode.js';

/** How a reply may spell a secret: as it is, as in a URL, and as in JSON, whose writers may escape "/". */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inForm = new URLSearchParams({ s: secret }).toString().slice('s='.length);
  return [...new Set([secret, encodeURIComponent(secret), inForm, inJson, inJson.replaceAll('/', '\\/')])];
}

async function* starred(chunks: AsyncIterable<Buffer>, secrets: readonly string[]): AsyncGenerator<Buffer> {
  const patterns = secrets
    .flatMap(spellingsOf)
    .flatMap((text) =>
      (['utf8', 'utf16le'] as const).map((encoding) => [Buffer.from(text, encoding), Buffer.from('*', encoding)]),
    )
    .sort(([a], [b]) => b.length - a.length);
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([held, chunk]);
    for (const [pattern, star] of patterns)
      for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + pattern.length))
        bytes.fill(star, at, at + pattern.length);
    // The end may be the beginning of a secret.
    const sure = Math.max(bytes.length - patterns[0][0].length + 1, 0);
    held = bytes.subarray(sure);
    if (sure) yield bytes.subarray(0, sure);
  }
  if (held.length) yield held;
}

/**
 * A reply with stars in place of any secret that it echoes, as portals do in their links. Every other byte keeps its
 * place, and a gzipped file is unpacked. What a zip archive, a workbook or Parquet holds compressed cannot be searched.
 */
export function masked(chunks: AsyncIterable<Buffer>, secrets: readonly string[]): AsyncIterable<Buffer> {
  return secrets.length ? starred(decompressed(chunks), secrets) : chunks;
}
