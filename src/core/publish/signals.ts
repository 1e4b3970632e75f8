import { type IsoDate, toDate } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { percent } from '../../base/text.js';
import type { RunInput, RunStart } from '../data/input.js';
import { type KnownSignal, signalWarning } from '../data/releases/signals.js';
import { DRIVERS, type Driver } from '../series/names.js';
import type { SignalUse } from '../series/signals.js';

/** What the forecast of one series made of one signal. */
export interface SignalValue {
  target: Driver;
  signal: string;
  used: boolean;
  /** `trend` for its last weeks, and `season` for its earlier seasons. */
  used_for: SignalUse['usedFor'];
  /** The factor by which it moved the statistical members' median for the second week ahead. */
  effect: number;
  /** The date of its last value that the run knew. */
  last_date: IsoDate | null;
  /** Why it was not used. */
  reason: string | null;
}

export type StartWithSignals = RunStart & { signals: SignalValue[] };

const DAILY = 'only forecasts of weekly series use signals';

function weeklyIn({ series }: RunInput): Driver[] {
  return DRIVERS.filter((name) => series[name].step === 'week');
}

/** A run's start, with what it made of its signals and what is wrong with them. */
export function withSignalsTold({ input, notices }: RunStart, known: readonly KnownSignal[]): StartWithSignals {
  if (!known.length) return { input, notices, signals: [] };
  const weekly = weeklyIn(input);
  const signals = (weekly.length ? weekly : [input.driver]).flatMap((target) =>
    known.map(({ name, versions, lack }): SignalValue => {
      const use = input.panelForecasts[target]?.signals?.find((one) => one.name === name);
      const { usedFor = [], effect = 1, reason = 'the statistical members made no forecast' } = use ?? {};
      const last = versions.at(-1)?.counts.at(-1);
      return {
        target,
        signal: name,
        used: usedFor.length > 0,
        used_for: usedFor,
        effect,
        last_date: last ? toDate(last.day) : null,
        reason: usedFor.length ? null : weekly.length ? (lack ?? reason) : DAILY,
      };
    }),
  );
  const idle = weekly.length ? [] : [signalWarning(`No signal is used, since ${DAILY}.`)];
  return { input, notices: [...notices, ...idle, ...known.flatMap(({ warnings }) => warnings)], signals };
}

function clauseOf({ signal, used_for, effect, reason }: SignalValue): string {
  if (reason) return `did not use ${signal}, since ${reason}`;
  const what = used_for.map((use) => (use === 'trend' ? 'last weeks' : 'earlier seasons')).join(' and ');
  const change = Math.abs(effect - 1);
  const moved = change < 0.005 ? 'hardly moved it' : `${effect > 1 ? 'raised' : 'lowered'} it by ${percent(change)}`;
  return `used the ${what} of ${signal}, which ${moved}`;
}

/** Which signals a run used, in a sentence for each series. Empty if it has none. */
export function signalSentence(signals: readonly SignalValue[]): string {
  const targets = [...groupBy(signals, ({ target }) => target)];
  return targets
    .map(([target, own]) => {
      const clauses = own.toSorted((a, b) => Number(b.used) - Number(a.used)).map(clauseOf);
      return `The statistical forecast${targets.length > 1 ? ` of ${target}` : ''} ${clauses.join('; it ')}.`;
    })
    .join(' ');
}
