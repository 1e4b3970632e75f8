import { Parser } from 'saxen';
import { MAX_LINE_CHARACTERS } from '../limits.js';
import { damaged } from '../problems.js';
import { withText } from './decode.js';
import type { Member } from './zip.js';

/** Names have no prefix of a namespace. `within` are the open elements, the innermost first. */
export interface XmlListener {
  open?(tag: string, attributes: () => Record<string, string>, within: readonly string[]): void;
  text?(text: string, within: readonly string[]): void;
  close?(tag: string): void;
}

const MAX_DEPTH = 64;

function local(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Streams one XML file of a workbook. A file that is absent has no elements. */
export async function scanXml(member: Member | undefined, listener: XmlListener): Promise<void> {
  if (!member) return;
  const within: string[] = [];
  let sinceTag = 0;
  const parser = new Parser();
  parser.on('openTag', (name, attributes, decode) => {
    const decoded = (): Record<string, string> => {
      const all: Record<string, string> = {};
      for (const [key, value] of Object.entries(attributes())) all[local(key)] = decode(value);
      return all;
    };
    sinceTag = 0;
    listener.open?.(local(name), decoded, within);
    if (within.unshift(local(name)) > MAX_DEPTH) throw damaged('workbook');
  });
  parser.on('closeTag', () => {
    const tag = within.shift() ?? '';
    listener.close?.(tag);
  });
  parser.on('text', (text, decode) => listener.text?.(decode(text), within));
  parser.on('cdata', (text) => listener.text?.(text, within));
  parser.on('error', () => {
    throw damaged('workbook');
  });
  await withText(member.open, 'utf-8', async (chunks) => {
    for await (const chunk of chunks) {
      sinceTag += chunk.length;
      if (sinceTag > MAX_LINE_CHARACTERS + chunk.length) throw damaged('workbook');
      parser.write(chunk);
    }
  });
  parser.end();
  if (within.length) throw damaged('workbook');
}
