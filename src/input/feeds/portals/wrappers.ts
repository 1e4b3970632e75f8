import { either, whole } from '../../../base/text.js';
import { type JsonPage, recordsIn } from '../formats/json-scan.js';

// What the wrapper around a JSON page says of the rest of its table. Each rule follows its portal's API documentation.

/** That a table goes on beyond a page. */
export interface Rest {
  /** What the wrapper says, as a clause. */
  cause: string;
  /** The address of the next page, given this page's; absent where the portal cannot page. */
  next?(url: URL): string;
  remedy?: string;
}

/** A page, and the number of its table's rows up to its end. */
type Rule = (page: JsonPage, reached: number) => Rest | undefined;

const NEXT =
  /^(result\.|d\.)?(_?links\.|pagination\.|paging\.|meta\.)?(@?odata\.|__)?next(_?(page|link|url|uri)){0,2}(\.href)?$/i;

/** OpenDataSoft's records endpoints give no row beyond this, and no more than a hundred at a time. */
const OPENDATASOFT = { rows: 10_000, page: 100 };
/** CKAN lowers a larger limit to its own. */
const CKAN_PAGE = 10_000;

export function withParameters(url: URL, changes: Record<string, number | string>): string {
  // The rest of the query stays as it was written: not every server reads "%24" as "$", or "+" as a space.
  const kept = url.search
    .slice(1)
    .split('&')
    .filter((part) => part && !Object.hasOwn(changes, [...new URLSearchParams(part).keys()][0]));
  const added = Object.entries(changes).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  return Object.assign(new URL(url), { search: [...kept, ...added].join('&') }).href;
}

function byOffset(page: JsonPage, name: string, more: Record<string, number> = {}): Rest['next'] {
  return (url) => withParameters(url, { ...more, [name]: Number(url.searchParams.get(name)) + recordsIn(page) });
}

function partOf(reached: number, total: unknown): string {
  return `it holds ${whole(reached)} of ${whole(Number(total))} records`;
}

const truncated: Rule = ({ values, lists }) => {
  if (values.get('result.records_truncated') === true)
    return { cause: 'its records are truncated', remedy: "Narrow the query, or use CKAN's datastore_search or dump." };
  return lists.has('epidata') && values.get('result') === 2
    ? { cause: 'its data are truncated', remedy: "Ask Delphi's API for fewer places, dates or issues." }
    : undefined;
};

/** A link, whole or relative, as OData and many others give. Any other text is a cursor that only its own client can use. */
const linked: Rule = ({ values }) => {
  const [path, next] = [...values].find(([name, value]) => NEXT.test(name) && value) ?? [];
  const isAddress = typeof next === 'string' && /odata|__next|^(https?:|\.*\/)|\?/.test(`${next}\n${path}`);
  return isAddress ? { cause: 'it links to a further page', next: () => next } : undefined;
};

const ckan: Rule = (page, reached) => {
  const [total, limit] = ['result.total', 'result.limit'].map((path) => page.values.get(path));
  if (!page.lists.has('result.records')) return undefined;
  const isExact = total !== undefined && !page.values.get('result.total_was_estimated');
  if (isExact ? reached >= Number(total) : recordsIn(page) !== limit) return undefined;
  const next = linked(page, reached)?.next ?? byOffset(page, 'offset', { limit: CKAN_PAGE });
  return { cause: isExact ? partOf(reached, total) : 'it is a full page', next };
};

const openDataSoft: Rule = (page, reached) => {
  const isFirstVersion = page.values.has('nhits');
  const total = Number(page.values.get(isFirstVersion ? 'nhits' : 'total_count'));
  if (!(reached < total)) return undefined;
  const cause = partOf(reached, total);
  if (total > OPENDATASOFT.rows)
    return { cause, remedy: `OpenDataSoft pages only to ${whole(OPENDATASOFT.rows)}: use the dataset's /exports/csv.` };
  const size = Math.min(OPENDATASOFT.page, total - reached);
  return {
    cause,
    next: isFirstVersion ? byOffset(page, 'start', { rows: size }) : byOffset(page, 'offset', { limit: size }),
  };
};

const arcGis: Rule = (page) =>
  ['exceededTransferLimit', 'properties.exceededTransferLimit'].some((path) => page.values.get(path) === true)
    ? { cause: 'it exceeded the transfer limit', next: byOffset(page, 'resultOffset') }
    : undefined;

const dhis2: Rule = ({ values }) => {
  const [number, count, isLast] = ['page', 'pageCount', 'isLastPage'].map(
    (key) => values.get(`metaData.pager.${key}`) ?? values.get(`pager.${key}`),
  );
  return isLast === false || Number(number) < Number(count)
    ? { cause: `it is page ${number} of several`, next: (url) => withParameters(url, { page: Number(number) + 1 }) }
    : undefined;
};

/** A wrapper that says there is more, but not how to ask for it. */
const unpaged: Rule = ({ values }, reached) => {
  const total = values.get('@odata.count');
  if (reached < Number(total)) return { cause: partOf(reached, total) };
  const marks = [...values].filter(
    ([path, value]) => (NEXT.test(path) && value) || (path === 'has_more' && value === true),
  );
  return marks.length
    ? { cause: `its ${either(marks.map(([path]) => `"${path}"`))} says that more follows` }
    : undefined;
};

/** Undefined if the table ends with this page. `reached` counts its rows up to the page's end. */
export function restAfter(page: JsonPage, reached: number): Rest | undefined {
  if (!recordsIn(page)) return undefined;
  // CKAN links to a next page for ever, so only its total can tell the end.
  const rules =
    page.lists.has('result.records') && page.values.has('result.total')
      ? [truncated, ckan]
      : [truncated, linked, ckan, openDataSoft, arcGis, dhis2, unpaged];
  return rules.map((rule) => rule(page, reached)).find(Boolean);
}

/** The row at which a request for a page begins. */
export function offsetIn({ searchParams }: URL): number {
  return Number(['offset', 'start', '$offset', '$skip'].map((name) => searchParams.get(name)).find(Boolean)) || 0;
}
