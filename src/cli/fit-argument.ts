import type { IsoDate } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { RunContext } from '../core/data/context.js';
import type { Tracking } from '../core/future/tracking/tracking.js';
import type { Phasing } from '../core/past/staged-run.js';
import { loadRunInput } from '../store/cleaned.js';
import { loadResults } from '../store/steps.js';
import { refitLocally } from './local-run.js';
import type { FeedFlags } from './options.js';
import { hasFeedFlag } from './options.js';
import { withSession } from './session.js';
import { storedRegion } from './stored-regions.js';

/** What a command can go on from. */
export interface Fitted {
  context: RunContext;
  tracking: Tracking | undefined;
  phasing: Phasing | null;
}

/** REGION's fit: a fresh one for --data, or else the stored one. `otherwise` names the flags that need no stored fit. */
export async function fitArgument(
  reference: string,
  flags: FeedFlags & { asOf?: IsoDate },
  otherwise: string,
): Promise<Fitted> {
  if (hasFeedFlag(flags)) {
    const { context, tracking, phases } = await refitLocally(reference, flags);
    return { context, tracking, phasing: phases.phasing };
  }
  return withSession(async (session) => {
    const { client, services } = session;
    const region = await storedRegion(session, reference, flags);
    const [row] = await client.parameters(region, { asOf: flags.asOf, limit: 1 });
    if (!row)
      throw new EpirefitError(
        'not-found',
        `${region} has no stored fit.`,
        `Make one with "epirefit run ${region}", or give ${otherwise}.`,
      );
    const database = await services.database();
    const { stages, tracking, phases } = await loadResults(database, row.run_id);
    const context = new RunContext(await loadRunInput(database, row.run_id), stages);
    return { context, tracking, phasing: phases?.phasing ?? null };
  }).catch((error) => {
    throw error instanceof EpirefitError && error.message.startsWith('No region')
      ? new EpirefitError(error.kind, error.message, `Or give ${otherwise}.`)
      : error;
  });
}
