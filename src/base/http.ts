/** The seconds that a Retry-After header asks for, as a number or as a date. */
export function retryAfter(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  const seconds = /^\d+$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return seconds > 0 ? Math.ceil(seconds) : undefined;
}

/** A proxy cannot reach this machine's loopback, so the environment's is not used for it. */
export function proxyFor({ hostname }: URL): false | undefined {
  return isLoopback(hostname) ? false : undefined;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/.test(host);
}
