import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createAdaptorServer } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import { compress } from 'hono/compress';
import { etag } from 'hono/etag';
import { html } from 'hono/html';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { EpirefitError, messageOf } from '../base/errors.js';
import { isLoopback } from '../base/http.js';
import type { Shape } from '../input/shapes.js';
import { readShapes } from '../input/shapes.js';
import { checkHealth } from '../runtime/health.js';
import type { Logger } from '../runtime/log.js';
import type { Services } from '../runtime/services.js';
import { digestsOf, overviewRows } from '../store/overview.js';
import { regionPage } from '../store/pages.js';
import { Queries } from '../store/queries.js';
import { api } from './api.js';
import { knownHostsOnly, rateLimit } from './guards.js';
import { metrics } from './metrics.js';
import { page } from './pages/layout.js';
import { listingOf, viewOf } from './pages/listing.js';
import { overviewPage } from './pages/overview.js';
import { regionView } from './pages/region.js';

const READS_A_MINUTE = 1200;
const STATUSES = { settings: 400, data: 422, 'not-found': 404, unavailable: 503 } as const;

async function failure(context: Context, status: HTTPException['status'], message: string): Promise<Response> {
  const isPage = context.req.path === '/' || context.req.path.startsWith('/regions/');
  return isPage
    ? context.html(
        await page('Not available', html`<h1>Not available</h1><p class="notice">${message}</p>`, true),
        status,
      )
    : context.json({ error: message }, status);
}

interface ServerOptions {
  host: string;
  port: number;
  map?: string;
  /** Whether this process is a worker too. */
  worker?: boolean;
}

function application(services: Services, log: Logger, { host, worker }: ServerOptions, shapes: readonly Shape[]): Hono {
  const token = process.env.EPIREFIT_API_TOKEN || undefined;
  const hosts = (process.env.EPIREFIT_ALLOWED_HOSTS ?? '').split(',').map((name) => name.trim().toLowerCase());
  const app = new Hono();
  app.get('/healthz', (context) => context.json({ status: 'ok' }));
  app.use(secureHeaders({ strictTransportSecurity: false }));
  if (isLoopback(host) || hosts.some(Boolean)) app.use(knownHostsOnly(hosts));
  app.use(rateLimit(READS_A_MINUTE));

  app.get('/readyz', async (context) => {
    await checkHealth(services, Boolean(token || worker));
    return context.json({ status: 'ready' });
  });
  app.get('/metrics', async (context) =>
    context.body(await metrics(services), 200, {
      'Content-Type': 'text/plain; version=0.0.4; charset=utf-8',
    }),
  );

  app.get('*', compress(), etag(), async (context, next) => {
    context.header('Cache-Control', 'no-cache');
    await next();
  });
  app.get('/', async (context) => {
    const view = viewOf(context.req.query());
    const body = await (await services.database()).snapshot(async (sql) => {
      const listing = listingOf(await overviewRows(sql), view);
      const digests = await digestsOf(sql, [...listing.shown, ...listing.topics.flatMap(({ lead }) => lead ?? [])]);
      return overviewPage(listing, view, digests, await new Queries(async () => sql).changes(), shapes);
    });
    return context.html(await page('Regions', body, true));
  });
  app.get('/regions/:region', async (context) => {
    const data = await regionPage(await services.database(), context.req.param('region'));
    return context.html(await page(data.region.name, regionView(data, await services.temporalUi()), true));
  });
  app.route('/', api(services, token));

  app.notFound((context) => failure(context, 404, 'There is no such route. /api/openapi.json lists them.'));
  app.onError((error, context) => {
    if (error instanceof HTTPException) return failure(context, error.status, error.message);
    if (error instanceof EpirefitError) return failure(context, STATUSES[error.kind], error.message);
    log.error({ path: context.req.path, cause: messageOf(error) }, 'request failed');
    return failure(
      context,
      503,
      'Postgres or Temporal did not answer. The log has the cause, and "epirefit doctor" the remedy.',
    );
  });
  return app;
}

/** Serves the dashboard, the API and the metrics. */
export async function startServer(
  services: Services,
  log: Logger,
  options: ServerOptions,
): Promise<{ url: string; close(): Promise<void> }> {
  const { host, port, map } = options;
  const shapes = await readShapes(map);
  const server = createAdaptorServer({
    fetch: application(services, log, options, shapes).fetch,
    serverOptions: { requestTimeout: 30_000, headersTimeout: 10_000 },
  }) as Server;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `Cannot listen on ${host}, port ${port} (${messageOf(error)}).`,
      'Stop what uses it, or choose another with --port.',
    );
  }
  if (!isLoopback(host))
    log.warn({ host }, 'listening beyond loopback: anyone who can reach this port can read every forecast');
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}
