import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

/** A loopback server. A path serves text, with an ETag, or calls a handler; `faults` are used up first, one a request. */
export async function startFeedServer() {
  const routes = new Map();
  const faults = new Map();
  const requests = [];
  const server = createServer(async (request, response) => {
    const path = request.url.split('?')[0];
    const seen = { path, url: request.url, headers: request.headers, at: Date.now(), body: '', response };
    for await (const chunk of request) seen.body += chunk;
    requests.push(seen);
    const route = faults.get(path)?.shift() ?? routes.get(path);
    if (typeof route === 'function') return route(request, response);
    if (route === undefined) return response.writeHead(404).end();
    const etag = `"${createHash('sha1').update(route).digest('hex')}"`;
    if (request.headers['if-none-match'] === etag) return response.writeHead(304).end();
    response.writeHead(200, { etag }).end(route);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const base = `http://127.0.0.1:${server.address().port}`;
  return {
    serve(path, route, ...firstFaults) {
      routes.set(path, route);
      faults.set(path, firstFaults);
      return base + path;
    },
    requestsTo: (path) => requests.filter((one) => one.path === path),
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

export const answer =
  (status, headers = {}) =>
  (_, response) =>
    response.writeHead(status, headers).end();
export const hang = () => undefined;
export const reset = (_, response) =>
  response.writeHead(200, { 'content-length': 5000 }).write('date,cases\n', () => response.destroy());
