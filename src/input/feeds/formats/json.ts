import { EpirefitError } from '../../../base/errors.js';
import { whole } from '../../../base/text.js';
import { MAX_COLUMNS, MemoryBudget, tooWide } from '../limits.js';
import { AWAIT_FIX } from '../problems.js';
import { type OpenBytes, withText } from './decode.js';
import { type JsonPage, JsonScanner, pageAfter, recordsIn } from './json-scan.js';
import { openNamed, type RowSource, textOf } from './rows.js';

/** The name of the table in a file that has a record on each line. */
const LINES = '(lines)';
/** What Socrata gives unless it is asked for more, with no sign that there is more. */
const DEFAULT_PAGE = 1000;

export function looksLikeJson(text: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[{[\]])/.test(text);
}

/** A record's plain values, those of nested objects under their paths. ArcGIS's and GeoJSON's own nesting is dropped. */
function fieldsOf(record: object, prefix = '', fields = new Map<string, unknown>()): Map<string, unknown> {
  for (const [key, value] of Object.entries(record)) {
    if (typeof value !== 'object' || value === null) fields.set(prefix + key, value);
    else if (!prefix && (key === 'attributes' || key === 'properties')) {
      fields.clear();
      return fieldsOf(value, '', fields);
    } else if (!Array.isArray(value)) fieldsOf(value, `${prefix}${key}.`, fields);
  }
  return fields;
}

type Visit = (list: string, fields: Map<string, unknown>) => void;

async function scan(text: AsyncIterable<string>, visit: Visit, onPage?: (page: JsonPage) => void): Promise<void> {
  const scanner = new JsonScanner({
    record: (list, record) => visit(list, fieldsOf(record)),
    page(page) {
      if (page.isObject && recordsIn(page) === 0) visit(LINES, page.values);
      onPage?.(page);
    },
  });
  for await (const chunk of text) scanner.write(chunk);
  scanner.end();
}

interface List {
  /** Those of any record: many publishers leave out a field that is null. */
  columns: Set<string>;
  records: number;
  pages: number;
}

/** The lists of a file, and what its pages say of the rest. */
class Survey {
  readonly lists = new Map<string, List>();
  pages = 0;
  hasMore = false;
  private records = 0;
  private readonly memory = new MemoryBudget();

  record(path: string, fields: Map<string, unknown>): void {
    const list = this.list(path);
    list.records++;
    for (const name of fields.keys()) {
      if (list.columns.has(name)) continue;
      this.memory.spend(100 + 2 * name.length, 0);
      if (list.columns.add(name).size > MAX_COLUMNS) throw tooWide(0);
    }
  }

  page(page: JsonPage): void {
    this.pages++;
    this.records += recordsIn(page);
    this.hasMore = pageAfter(page, this.records) !== undefined;
    for (const path of page.lists.keys()) this.list(path).pages++;
  }

  doubtAbout({ records }: List): string | undefined {
    if (this.hasMore)
      return 'The JSON says that it has further pages, which were not read. Use an address that gives them all.';
    return this.pages === 1 && records === DEFAULT_PAGE
      ? `The JSON has exactly ${whole(DEFAULT_PAGE)} records, as a first page often has. If there are more, raise the limit in the address ($limit on Socrata).`
      : undefined;
  }

  private list(path: string): List {
    if (!this.lists.has(path)) this.memory.spend(500 + 2 * path.length, 0);
    const list = this.lists.get(path) ?? { columns: new Set(), records: 0, pages: 0 };
    this.lists.set(path, list);
    return list;
  }
}

/** Each list of records in a JSON file, the longest first. */
export async function jsonTables(open: OpenBytes, encoding: string | undefined): Promise<RowSource[]> {
  const survey = await withText(open, encoding, async (text) => {
    const found = new Survey();
    await scan(text, found.record.bind(found), found.page.bind(found));
    return found;
  });
  const lists = [...survey.lists]
    .filter(([path, { records }]) => records > (path === LINES ? 1 : 0))
    .sort(([, a], [, b]) => b.records - a.records);
  if (!lists.length)
    throw new EpirefitError(
      'data',
      'The feed is JSON, but holds no list of records.',
      'Check the address: the server may have answered with an error, or with nothing.',
    );
  return lists.map(([name, list]) => ({
    name,
    format: survey.pages > 1 && name !== LINES ? `JSON in ${survey.pages} pages` : 'JSON',
    doubt: survey.doubtAbout(list),
    read: (format) =>
      withText(open, encoding, async (text) => {
        const columns = [...list.columns];
        const reader = openNamed(columns, format);
        if (name !== LINES && list.pages < survey.pages)
          throw new EpirefitError('data', 'One page of the JSON lacks the list that the others have.', AWAIT_FIX);
        let line = 0;
        await scan(text, (path, fields) => {
          if (path === name)
            reader.row(
              columns.map((column) => textOf(fields.get(column))),
              ++line,
              false,
            );
        });
        return reader;
      }),
  }));
}
