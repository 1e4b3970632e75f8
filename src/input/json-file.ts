import stripJsonComments from 'strip-json-comments';
import { shown } from '../base/addresses.js';
import { EpirefitError, messageOf } from '../base/errors.js';
import { withFeed } from './feeds/fetch.js';
import { decompressed, type OpenBytes, readText } from './feeds/formats/decode.js';
import { MAX_DOCUMENT_MB, upTo } from './feeds/limits.js';

/** Reads a file of text from a path or a URL, in any usual encoding. */
export async function readTextFile(source: string): Promise<string> {
  const remedy = "Check that it is the right file. A map's outlines can be simplified, as with ogr2ogr -simplify.";
  const read = (open: OpenBytes): ReturnType<typeof readText> =>
    readText(() => upTo(MAX_DOCUMENT_MB, decompressed(open()), shown(source), remedy));
  return (await withFeed({ source }, read)).text;
}

/** Reads a file of JSON. It may hold comments, since R's reader lets hubs write them. */
export async function readJson(source: string, remedy: string): Promise<unknown> {
  const text = await readTextFile(source);
  try {
    return JSON.parse(stripJsonComments(text));
  } catch (error) {
    // The parser may quote the text, and a server's text a key.
    const where = / at position \d+/.exec(messageOf(error))?.[0] ?? '';
    throw new EpirefitError('settings', `${shown(source)} is not JSON${where}.`, remedy);
  }
}
