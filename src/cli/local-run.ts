import type { IsoDate } from '../base/dates.js';
import { groupBy } from '../base/groups.js';
import type { Flag } from '../core/present/flags/flag.js';
import { type StartWithSignals, signalSentence } from '../core/publish/signals.js';
import {
  artefactsAfter,
  dataSummary,
  type NamedSummary,
  nowcastSummary,
  openingSummaries,
  regimeSummary,
} from '../core/publish/summaries.js';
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

/** Runs REGION's steps with no services, and warns as `run` does. */
export async function refitLocally(reference: string, flags: Flags): Promise<Refit & StartWithSignals> {
  const start = await readStart(await regionArgument(reference, flags), flags.asOf);
  const run = refit(start.input);
  warnOf([...openingSummaries(dataSummary(start), nowcastSummary(start.input)), ...takeSteps(run, TO_OUTLOOK)]);
  if (start.signals.length) say(signalSentence(start.signals));
  return Object.assign(run, start);
}

/** The same for the flags alone. It judges the whole history, so it warns of every artefact in it. */
export async function replayLocally(reference: string, flags: Flags): Promise<Flag[]> {
  const start = await readStart(await regionArgument(reference, flags), flags.asOf);
  const { context, regimes, phases } = refit(start.input);
  for (const { message } of artefactsAfter(-Infinity, context.artefacts).reverse()) warn(message);
  warnOf([
    { step: 'regimes', ...regimeSummary(regimes) },
    { step: 'data', ...dataSummary(start) },
    { step: 'nowcast', summary: '', warnings: nowcastSummary(start.input)?.warnings ?? [] },
  ]);
  return phases.flags;
}
