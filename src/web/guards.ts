import { createHash, timingSafeEqual } from 'node:crypto';
import { getConnInfo } from '@hono/node-server/conninfo';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { isLoopback } from '../base/http.js';

const WINDOW_MS = 60_000;

/** Allows each address so many requests a minute. */
export function rateLimit(limit: number): MiddlewareHandler {
  let windowEnds = 0;
  const counts = new Map<string, number>();
  return async (context, next) => {
    if (Date.now() >= windowEnds) {
      counts.clear();
      windowEnds = Date.now() + WINDOW_MS;
    }
    const address = getConnInfo(context).remote.address ?? '';
    const count = (counts.get(address) ?? 0) + 1;
    counts.set(address, count);
    if (count > limit) {
      context.header('Retry-After', String(Math.ceil((windowEnds - Date.now()) / 1000)));
      throw new HTTPException(429, { message: `Over ${limit} requests a minute. Wait, then try again.` });
    }
    await next();
  };
}

/** Writes need the token, and are off while there is none. */
export function requireToken(token: string | undefined): MiddlewareHandler {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return async (context, next) => {
    if (!token)
      throw new HTTPException(403, {
        message: 'Writes are off. Set EPIREFIT_API_TOKEN on the server to turn them on.',
      });
    const given = /^Bearer +(.+)$/i.exec(context.req.header('Authorization') ?? '')?.[1] ?? '';
    if (!timingSafeEqual(digest(given), digest(token))) {
      context.header('WWW-Authenticate', 'Bearer');
      throw new HTTPException(401, { message: 'The token is missing or wrong. Send "Authorization: Bearer TOKEN".' });
    }
    await next();
  };
}

/** A server on loopback answers only to loopback names, so that a web page cannot reach it by rebinding its own. */
export function knownHostsOnly(others: readonly string[]): MiddlewareHandler {
  return async (context, next) => {
    const { hostname } = new URL(context.req.url);
    if (!isLoopback(hostname) && !others.includes(hostname))
      throw new HTTPException(403, { message: 'This host name is not known. Add it to EPIREFIT_ALLOWED_HOSTS.' });
    await next();
  };
}
