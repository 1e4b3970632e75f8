import { JSONParser, type ParsedElementInfo } from '@streamparser/json';
import { EpirefitError } from '../../../base/errors.js';
import { whole } from '../../../base/text.js';
import { MAX_COLUMNS, MAX_LINE_CHARACTERS } from '../limits.js';
import { damaged } from '../problems.js';

/** What one JSON document holds beside its records. A feed that came in pages is one document after another. */
export interface JsonPage {
  /** The number of records in each list, by the path to it. */
  lists: Map<string, number>;
  /** The first plain values outside the lists, by their path. */
  values: Map<string, string | number | boolean>;
  /** The document is an object, not a list. */
  isObject: boolean;
}

export interface JsonListener {
  /** An object or a list in a list. */
  record?(list: string, record: object): void;
  /** A plain value in a list. */
  item?(list: string, value: unknown): void;
  page(page: JsonPage): void;
}

const MAX_DEPTH = 64;
const MAX_LISTS = 1000;

function newPage(): JsonPage {
  return { lists: new Map(), values: new Map(), isObject: false };
}

/** Streams JSON, keeping one record in memory at a time. */
export class JsonScanner {
  private readonly parser = new JSONParser({ separator: '' });
  private page = newPage();
  private sinceRecord = 0;
  private isMidDocument = false;

  constructor(private readonly listener: JsonListener) {
    this.parser.onValue = (element): void => this.take(element);
  }

  write(text: string | Uint8Array): void {
    this.sinceRecord += text.length;
    try {
      this.parser.write(text);
    } catch (error) {
      throw error instanceof EpirefitError ? error : damaged('JSON');
    }
    if (this.sinceRecord > MAX_LINE_CHARACTERS + text.length)
      throw new EpirefitError(
        'data',
        `The JSON runs for over ${whole(MAX_LINE_CHARACTERS)} characters without ending a record.`,
        'Use an address that gives a list of records, one for each date and place.',
      );
  }

  end(): void {
    try {
      if (!this.parser.isEnded) this.parser.end();
    } catch {
      throw damaged('JSON');
    }
    if (this.isMidDocument) throw damaged('JSON');
  }

  private take({ value, key, parent, stack }: ParsedElementInfo): void {
    if (stack.length > MAX_DEPTH) throw damaged('JSON');
    // Each entry of the stack has a container of the value, and that container's key for the next one down.
    for (let depth = 2; depth <= stack.length; depth++) {
      const inner = depth < stack.length ? stack[depth].value : parent;
      if (Array.isArray(stack[depth - 1].value) && !Array.isArray(inner)) return;
    }
    // A list in a list is a row, and keeps its cells until it ends.
    if (Array.isArray(parent) && Array.isArray(stack.at(-1)?.value)) return;
    const path = [...stack.slice(1).map((one) => one.key), key].filter((one) => typeof one === 'string').join('.');
    const { lists, values } = this.page;
    if (Array.isArray(value) && !Array.isArray(parent)) {
      if (lists.size < MAX_LISTS) lists.set(path, lists.get(path) ?? 0);
    } else if (typeof value !== 'object') {
      if (Array.isArray(parent)) this.listener.item?.(path, value);
      else if (value !== undefined && values.size < MAX_COLUMNS) values.set(path, value);
    } else if (value && Array.isArray(parent) && (lists.has(path) || lists.size < MAX_LISTS)) {
      lists.set(path, (lists.get(path) ?? 0) + 1);
      this.sinceRecord = 0;
      this.listener.record?.(path, value);
    }
    this.isMidDocument = parent !== undefined;
    if (Array.isArray(parent)) parent.pop();
    else if (parent) delete parent[key as string];
    else {
      this.sinceRecord = 0;
      this.listener.page({ ...this.page, isObject: !Array.isArray(value) });
      this.page = newPage();
    }
  }
}

export function recordsIn({ lists }: JsonPage): number {
  return Math.max(
    0,
    ...[...lists].map(([path, records]) => (/(^|\.)(fields|links)$|^(headers|columns)$/.test(path) ? 0 : records)),
  );
}
