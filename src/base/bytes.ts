/**
 * All the chunks as one. `buffer` of node:stream/consumers would detach an ArrayBuffer, after which V8 checks every
 * typed array in the thread for that, and the models run a third slower.
 */
export async function allBytes(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const all: Uint8Array[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}
