import type { IsoDate } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { groupBy } from '../base/groups.js';
import type { Flag } from '../core/present/flags/flag.js';
import { type StartWithSignals, signalSentence } from '../core/publish/signals.js';
import { cleaningAfter, type NamedSummary, openingSummaries, regimeSummary } from '../core/publish/summaries.js';
import type { Refit } from '../core/run/refit.js';
import { refit, TO_OUTLOOK, takeSteps } from '../core/run/refit.js';
import { readStart } from '../runtime/local-start.js';
import type { FeedFlags } from './options.js';
import { say, warn } from './output.js';
import { regionArgument } from './region-argument.js';

type Flags = FeedFlags & { asOf?: IsoDate };

function warnOf(summaries: readonly NamedSummary[]): void {
  const all = summaries.flatMap(({ step, warnings }) => warnings.map((warning) => ({ step, warning })));
  for (const [warning, own] of groupBy(all, (one) => one.warning))
    warn(`${[...new Set(own.map(({ step }) => step))].join(', ')}: ${warning}`);
}

/** Reads and cleans REGION's feeds with no services. */
export async function startLocally(reference: string, flags: Flags): Promise<StartWithSignals> {
  return readStart(await regionArgument(reference, flags), flags.asOf);
}

/** Runs REGION's steps with no services, and warns as `run` does. */
export async function refitLocally(reference: string, flags: Flags): Promise<Refit & StartWithSignals> {
  const start = await startLocally(reference, flags);
  const run = refit(start.input);
  warnOf([...openingSummaries(start), ...takeSteps(run, TO_OUTLOOK)]);
  if (start.signals.length) say(signalSentence(start.signals));
  return Object.assign(run, start);
}

/** The same for the flags alone. It judges the whole history, so it warns of all that was cleaned in it. */
export async function replayLocally(reference: string, flags: Flags): Promise<Flag[]> {
  const start = await startLocally(reference, flags);
  const run = refit(start.input);
  for (const { message } of cleaningAfter(-Infinity, start.input).reverse()) warn(message);
  warnOf([openingSummaries(start)[0], { step: 'regimes', ...regimeSummary(run.regimes) }]);
  if (!run.phases.flags) throw new EpirefitError('data', String((run.broken.regimes ?? run.broken.phases)?.message));
  return run.phases.flags;
}
