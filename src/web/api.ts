import { type Context, Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { toCsv } from '../base/csv.js';
import { hashOf } from '../base/hash.js';
import { EpirefitClient } from '../client.js';
import { validate } from '../core/settings/validate.js';
import type { Services } from '../runtime/services.js';
import { feedRows, viewColumns } from '../store/pages.js';
import { rateLimit, requireToken } from './guards.js';
import { HeldLists } from './held-lists.js';
import { openApi } from './openapi.js';
import { pageQuery, RESOURCES } from './resources.js';
import { WRITES } from './writes.js';

const MAX_BODY_BYTES = 4096;
const WRITES_A_MINUTE = 120;

interface Listing {
  query: z.ZodObject;
  rows(query: never): Promise<object[]>;
  /** The header of an empty CSV. */
  columns(): Promise<string[]>;
}

async function respondWithPage(context: Context, lists: HeldLists, listing: Listing): Promise<Response> {
  const { limit, offset, format, version, ...query } = validate(
    z.strictObject({ ...listing.query.shape, ...pageQuery }),
    context.req.query(),
    'Query',
  );
  const url = new URL(context.req.url);
  const name = hashOf([url.pathname, query]);
  const read = (): Promise<object[]> => listing.rows(query as never);
  const rows = version ? await lists.resume(name, version, read) : await read();
  const data = rows.slice(offset, offset + limit);
  let next: string | null = null;
  if (offset + limit < rows.length) {
    url.searchParams.set('offset', String(offset + limit));
    url.searchParams.set('version', version ?? (await lists.hold(name, rows)));
    next = `${url.pathname}${url.search}`;
  }
  if (next) context.header('Link', `<${next}>; rel="next"`);
  context.header('Vary', 'Accept');
  const wantsCsv = format ? format === 'csv' : context.req.header('Accept')?.startsWith('text/csv');
  if (!wantsCsv) return context.json({ data, next });
  return context.body(toCsv(data, data.length ? undefined : await listing.columns()), 200, {
    'Content-Type': 'text/csv; charset=utf-8',
  });
}

async function bodyOf<T extends z.ZodType>(context: Context, schema: T): Promise<z.output<T>> {
  const body = await context.req.text();
  let given: unknown;
  try {
    given = body.trim() ? JSON.parse(body) : {};
  } catch {
    throw new HTTPException(400, { message: 'The body is not JSON. Send an object, or nothing.' });
  }
  return validate(schema, given, 'Body');
}

/** The routes under /api. None takes a URL or a path: what is fetched comes from stored regions alone. */
export function api(services: Services, token: string | undefined): Hono {
  const app = new Hono();
  const client = new EpirefitClient(services, null);
  const lists = new HeldLists(services);

  for (const { path, view, query, list } of RESOURCES) {
    const columns = async (): Promise<string[]> =>
      (await viewColumns(await services.database())).filter((one) => one.view === view).map(({ name }) => name);
    app.get(path, (context) =>
      respondWithPage(context, lists, {
        query,
        columns,
        rows: (given) => list(client, context.req.param('region') ?? '', given),
      }),
    );
  }
  app.get('/api/feeds', (context) =>
    respondWithPage(context, lists, {
      query: z.object({}),
      columns: async () => ['id', 'regions'],
      rows: async () => feedRows(await services.database()),
    }),
  );
  app.get('/api/openapi.json', async (context) => context.json(await openApi(await services.database())));

  const tooLarge = (): never => {
    throw new HTTPException(413, {
      message: `The body is over ${MAX_BODY_BYTES} bytes. It needs no more than a date or a short reason.`,
    });
  };
  app.post(
    '/api/*',
    rateLimit(WRITES_A_MINUTE),
    requireToken(token),
    bodyLimit({ maxSize: MAX_BODY_BYTES, onError: tooLarge }),
  );
  for (const { path, body, status, handle } of WRITES)
    app.post(path, async (context) =>
      context.json(await handle(services, context.req.param(), await bodyOf(context, body)), status),
    );
  return app;
}
