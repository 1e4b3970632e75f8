import { createRequire } from 'node:module';

// As it loads, proper-lockfile listens for signals. A listener runs only when the thread is idle, so Ctrl-C would not end
// a program that is computing. A lock that a killed process leaves behind goes stale by itself.

const listeners = (): [NodeJS.Signals, NodeJS.SignalsListener][] =>
  (['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const).flatMap((signal) =>
    process.listeners(signal).map((listener): [NodeJS.Signals, NodeJS.SignalsListener] => [signal, listener]),
  );

const before = new Set(listeners().map(([, listener]) => listener));
export const lockfile: typeof import('proper-lockfile') = createRequire(import.meta.url)('proper-lockfile');
for (const [signal, listener] of listeners()) if (!before.has(listener)) process.off(signal, listener);
