import type { Rest } from './wrappers.js';
import { withParameters } from './wrappers.js';

// Socrata's SODA API has no wrapper. A reply with as many rows as its limit may be a part (dev.socrata.com/docs/paging).

const RESOURCE = /\/resource\/\w{4}-\w{4}(\.(csv|json|geojson))?$/;
/** The default limit, and the highest that version 2.0 takes. */
const PAGE = { usual: 1000, largest: 50_000 };

export function isSocrata(url: URL, headers: Record<string, unknown> = {}): boolean {
  return RESOURCE.test(url.pathname) || 'x-soda2-fields' in headers;
}

/** Pages neither skip nor repeat rows only if the rows have an order in which none ties. */
export function inStableOrder(url: URL): URL {
  const get = (name: string): string => url.searchParams.get(name) ?? '';
  if (!isSocrata(url) || get('$query') || get('$group') || /\(|\bdistinct\b/i.test(get('$select'))) return url;
  if (get('$order').includes(':id')) return url;
  return new URL(withParameters(url, { $order: get('$order') ? `${get('$order')},:id` : ':id' }));
}

export function socrataRest(url: URL, rows: number): Rest | undefined {
  const { searchParams: query } = url;
  const limit = query.get('$limit') ?? /\blimit\s+(\d+)/i.exec(query.get('$query') ?? '')?.[1] ?? PAGE.usual;
  if (!rows || (rows !== Number(limit) && !Object.values(PAGE).includes(rows))) return undefined;
  const cause = `its ${rows} rows are as many as its limit allows`;
  const isOrdered = query.has('$order') || !(query.has('$group') || query.has('$select'));
  if (query.has('$query') || !isOrdered)
    return { cause, remedy: 'Raise the limit in the address, or give it an $order.' };
  return {
    cause,
    next: () => withParameters(url, { $limit: PAGE.largest, $offset: Number(query.get('$offset')) + rows }),
  };
}
