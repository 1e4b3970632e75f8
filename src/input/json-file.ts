import { EpirefitError, messageOf } from '../base/errors.js';
import { withFeed } from './feeds/fetch.js';
import { readText } from './feeds/formats/decode.js';
import { limited } from './feeds/limits.js';

/** Reads a file of JSON from a path or a URL, in any usual encoding. */
export async function readJson(source: string, remedy: string): Promise<unknown> {
  const { text } = await withFeed({ source }, (open) => readText(() => limited(open())));
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new EpirefitError('settings', `${source} is not JSON: ${messageOf(error)}.`, remedy);
  }
}
