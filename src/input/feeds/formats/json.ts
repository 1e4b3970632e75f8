import { EpirefitError } from '../../../base/errors.js';
import { whole } from '../../../base/text.js';
import { MAX_COLUMNS, MemoryBudget, tooWide } from '../limits.js';
import { cutShort } from '../portals/pager.js';
import { type Rest, restAfter } from '../portals/wrappers.js';
import { AWAIT_FIX } from '../problems.js';
import { type OpenBytes, withText } from './decode.js';
import { gridCells, gridColumns, HEADER_LISTS, headerName, namesIn } from './json-grid.js';
import { type JsonPage, JsonScanner, recordsIn } from './json-scan.js';
import { openNamed, type RowSource, textOf } from './rows.js';

/** The name of the table in a file that has a record on each line. */
const LINES = '(lines)';
/** What Socrata gives unless it is asked for more, with no sign that there is more. */
const DEFAULT_PAGE = 1000;

export function looksLikeJson(text: string): boolean {
  return /^\s*(\{\s*["}]|\[\s*[{[\]])/.test(text);
}

/** A record's plain values, those of nested objects under their paths. ArcGIS's, GeoJSON's and OpenDataSoft's own nesting is dropped. */
function fieldsOf(record: object, prefix = '', fields = new Map<string, unknown>()): Map<string, unknown> {
  for (const [key, value] of Object.entries(record)) {
    if (typeof value !== 'object' || value === null) fields.set(prefix + key, value);
    else if (!Array.isArray(value) && /^(attributes|properties|(record\.)?fields)$/.test(prefix + key)) {
      fields.clear();
      return fieldsOf(value, '', fields);
    } else if (!Array.isArray(value)) fieldsOf(value, `${prefix}${key}.`, fields);
  }
  return fields;
}

type Visit = (list: string, record: Map<string, unknown> | unknown[]) => void;

async function scan(text: AsyncIterable<string>, visit: Visit, survey?: Survey): Promise<void> {
  const header = (list: string, value: unknown): void => {
    if (HEADER_LISTS.includes(list)) survey?.header(headerName(value));
  };
  const scanner = new JsonScanner({
    item: header,
    record(list, record) {
      header(list, record);
      visit(list, Array.isArray(record) ? record : fieldsOf(record));
    },
    page(page) {
      if (page.isObject && recordsIn(page) === 0) visit(LINES, page.values);
      survey?.page(page);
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
  /** Its records are lists, whose columns the file's headers name. */
  isGrid: boolean;
}

/** The lists of a file, and what its pages say of the rest. */
class Survey {
  readonly lists = new Map<string, List>();
  readonly headers: string[] = [];
  readonly names = new Map<string, string>();
  pages = 0;
  /** What the last page says of those that the file lacks. */
  rest: Rest | undefined;
  private records = 0;
  private readonly memory = new MemoryBudget();

  header(name: string): void {
    if (this.pages === 0 && this.headers.push(name) > MAX_COLUMNS) throw tooWide(0);
  }

  record(path: string, record: Map<string, unknown> | unknown[]): void {
    const list = this.list(path);
    list.records++;
    list.isGrid ||= Array.isArray(record);
    for (const name of Array.isArray(record) ? [] : record.keys()) {
      if (list.columns.has(name)) continue;
      this.memory.spend(100 + 2 * name.length, 0);
      if (list.columns.add(name).size > MAX_COLUMNS) throw tooWide(0);
    }
  }

  page(page: JsonPage): void {
    this.pages++;
    this.records += recordsIn(page);
    this.rest = restAfter(page, this.records);
    for (const [id, name] of namesIn(page)) {
      if (!this.names.has(id)) this.memory.spend(100 + 2 * name.length, 0);
      this.names.set(id, name);
    }
    for (const path of page.lists.keys()) this.list(path).pages++;
  }

  caveatAbout({ records }: List): string | undefined {
    return this.pages === 1 && records === DEFAULT_PAGE
      ? `The JSON has exactly ${whole(DEFAULT_PAGE)} records, as a first page often has. If there are more, raise the limit in the address ($limit on Socrata).`
      : undefined;
  }

  private list(path: string): List {
    if (!this.lists.has(path)) this.memory.spend(500 + 2 * path.length, 0);
    const list = this.lists.get(path) ?? { columns: new Set(), records: 0, pages: 0, isGrid: false };
    this.lists.set(path, list);
    return list;
  }
}

/** Each list of records in a JSON file, the longest first. */
export async function jsonTables(open: OpenBytes, encoding: string | undefined): Promise<RowSource[]> {
  const survey = await withText(open, encoding, async (text) => {
    const found = new Survey();
    await scan(text, found.record.bind(found), found);
    return found;
  });
  const { headers, names, rest } = survey;
  const lists = [...survey.lists]
    .filter(([path, { records, isGrid }]) => records > (path === LINES ? 1 : 0) && (!isGrid || headers.length))
    .filter(([path]) => !HEADER_LISTS.includes(path))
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
    caveat: survey.caveatAbout(list),
    cut: rest && cutShort('The JSON', rest),
    read: (format) =>
      withText(open, encoding, async (text) => {
        const columns = list.isGrid ? gridColumns(headers) : [...list.columns];
        const reader = openNamed(columns, format);
        if (name !== LINES && list.pages < survey.pages)
          throw new EpirefitError('data', 'One page of the JSON lacks the list that the others have.', AWAIT_FIX);
        let line = 0;
        await scan(text, (path, record) => {
          if (path !== name) return;
          const cells = Array.isArray(record)
            ? gridCells(record, headers, names)
            : columns.map((one) => record.get(one));
          reader.row(cells.map(textOf), ++line, false);
        });
        return reader;
      }),
  }));
}
