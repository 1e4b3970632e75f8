import { z } from 'zod';
import { VERSION } from '../base/package.js';
import type { Sql } from '../store/database.js';
import { viewColumns } from '../store/pages.js';
import { pageQuery, RESOURCES } from './resources.js';
import { WRITES, type Write } from './writes.js';

const TEXTS = { type: 'array', items: { type: 'string' } };
const TYPES: Record<string, object> = {
  int4: { type: ['integer', 'null'] },
  int8: { type: ['integer', 'null'] },
  float8: { type: ['number', 'null'] },
  bool: { type: ['boolean', 'null'] },
  date: { type: ['string', 'null'], format: 'date' },
  timestamptz: { type: ['string', 'null'], format: 'date-time' },
  jsonb: { type: ['object', 'null'] },
  _text: TEXTS,
};

function object(properties: object): object {
  return { type: 'object', properties, required: Object.keys(properties) };
}

function asJson(description: string, schema: object): { description: string; content: object } {
  return { description, content: { 'application/json': { schema } } };
}

const ERROR = asJson('The cause and the remedy', object({ error: { type: 'string' } }));

function parametersOf(path: string, query: z.ZodObject = z.object({})): object[] {
  const { properties = {} } = z.toJSONSchema(query, { io: 'output' });
  return [
    ...(path.match(/(?<=:)\w+/g) ?? []).map((name) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({ name, in: 'query', schema })),
  ];
}

function listing(path: string, summary: string, row: object, query: z.ZodObject): object {
  const page = asJson(
    'A page of rows. The Link header also has the next one.',
    object({ data: { type: 'array', items: row }, next: { type: ['string', 'null'] } }),
  );
  const ok = { ...page, content: { ...page.content, 'text/csv': { schema: { type: 'string' } } } };
  return {
    summary,
    parameters: parametersOf(path, query.extend(pageQuery)),
    responses: { 200: ok, 304: { description: 'The ETag still matches' }, default: ERROR },
  };
}

function writing({ path, summary, body, status, reply }: Write): object {
  return {
    summary,
    security: [{ token: [] }],
    parameters: parametersOf(path),
    requestBody: asJson('Optional', z.toJSONSchema(body)),
    responses: { [status]: asJson(reply.description ?? '', z.toJSONSchema(reply)), default: ERROR },
  };
}

/** The API's description. Its row schemas come from the views themselves, so they cannot drift. */
export async function openApi(sql: Sql): Promise<object> {
  const columns = await viewColumns(sql);
  const rowOf = (view: string): object =>
    object(
      Object.fromEntries(
        columns
          .filter((one) => one.view === view)
          .map(({ name, type }) => [name, TYPES[type] ?? { type: ['string', 'null'] }]),
      ),
    );
  const plain = (summary: string): object => ({
    get: { summary, responses: { 200: { description: 'OK' }, default: ERROR } },
  });
  const paths: Record<string, object> = Object.fromEntries(
    RESOURCES.map(({ path, summary, view, query }) => [path, { get: listing(path, summary, rowOf(view), query) }]),
  );
  for (const route of WRITES) paths[route.path] = { ...paths[route.path], post: writing(route) };
  Object.assign(paths, {
    '/api/feeds': {
      get: listing(
        '',
        'Each feed, with the regions that read it',
        object({ id: { type: 'string' }, regions: TEXTS }),
        z.object({}),
      ),
    },
    '/healthz': plain('The process is alive'),
    '/readyz': plain('Postgres can store a run, and Temporal answers where writes are on or a worker runs'),
    '/metrics': plain('Prometheus metrics'),
  });
  return {
    openapi: '3.1.0',
    info: { title: 'epirefit', version: VERSION },
    paths: Object.fromEntries(Object.entries(paths).map(([path, item]) => [path.replace(/:(\w+)/g, '{$1}'), item])),
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
