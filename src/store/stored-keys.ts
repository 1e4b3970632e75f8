/** The keys of steps' states that have another name in memory. Every release stores them under the second. */
const STORED_KEYS: Readonly<Record<string, string>> = {
  panelForecasts: 'prospects',
  meanErrors: 'spreads',
  windowFit: 'track',
  smoothingWeight: 'steadiness',
  priorScale: 'pace',
  residual: 'misfit',
};

const KEYS_IN_MEMORY = Object.fromEntries(Object.entries(STORED_KEYS).map(([name, stored]) => [stored, name]));

function renamed(value: unknown, names: Readonly<Record<string, string>>): unknown {
  if (typeof value !== 'object' || !value || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [names[key] ?? key, renamed(part, names)]));
}

export function encoded(state: object): object {
  return renamed(state, STORED_KEYS) as object;
}

export function decoded<T>(state: object): T {
  return renamed(state, KEYS_IN_MEMORY) as T;
}
