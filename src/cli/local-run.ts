import type { IsoDate } from '../base/dates.js';
import { phaseStep } from '../core/phases/phases.js';
import type { Flag } from '../core/regimes/flag.js';
import {
  artefactsAfter,
  dataSummary,
  type NamedSummary,
  nowcastSummary,
  regimeSummary,
  summariesOf,
} from '../core/reporting/summaries.js';
import type { RunStart } from '../core/run/input.js';
import { type CheckedRefit, checkedRefit, refitToTracking } from '../core/steps/refit.js';
import { readStart } from '../input/regions/load.js';
import type { FeedFlags } from './options.js';
import { warn } from './output.js';
import { regionArgument } from './region-argument.js';

type Flags = FeedFlags & { asOf?: IsoDate };

function warnOf(summaries: readonly NamedSummary[]): void {
  for (const { step, warnings } of summaries) for (const warning of warnings) warn(`${step}: ${warning}`);
}

/** Runs REGION's steps with no services, and warns as `run` does. */
export async function refitLocally(reference: string, flags: Flags): Promise<CheckedRefit & RunStart> {
  const start = await readStart(await regionArgument(reference, flags), flags.asOf);
  const refitted = checkedRefit(start.input);
  warnOf(summariesOf(start, refitted));
  return { ...start, ...refitted };
}

/** The same for the flags alone. It judges the whole history, so it warns of every artefact in it. */
export async function replayLocally(reference: string, flags: Flags): Promise<Flag[]> {
  const start = await readStart(await regionArgument(reference, flags), flags.asOf);
  const { context, regimes } = refitToTracking(start.input);
  for (const { message } of artefactsAfter(-Infinity, context.artefacts).reverse()) warn(message);
  warnOf([
    { step: 'regimes', ...regimeSummary(regimes) },
    { step: 'data', ...dataSummary(start) },
    { step: 'nowcast', summary: '', warnings: nowcastSummary(start.input)?.warnings ?? [] },
  ]);
  return phaseStep(context, regimes.flags).flags;
}
