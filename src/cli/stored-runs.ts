import { EpirefitError } from '../base/errors.js';
import type { Queries } from '../store/queries.js';
import { leftOutCounts } from '../store/regions.js';
import type { FormatFlag } from './options.js';
import { printRows, warn } from './output.js';
import type { Session } from './session.js';
import { withSession } from './session.js';
import type { PlaceFlag } from './stored-regions.js';
import { eachRegion, storedRegions, withRegion } from './stored-regions.js';

export const STORED_AS_OF = 'read the run of this date, or the last before it, instead of the latest';

export function noRun(region: string, asOf: string | undefined): EpirefitError {
  return new EpirefitError(
    'not-found',
    `${region} has no published run${asOf ? ` as of ${asOf} or earlier` : ''}.`,
    `Make one with "epirefit run ${region}${asOf ? ` --as-of ${asOf}` : ''}".`,
  );
}

/** Nobody should read an old forecast in the belief that it is today's. */
export async function warnOfState(queries: Queries, region: string): Promise<void> {
  const [{ state, as_of, error }] = await queries.status(region);
  if (state === 'ok' && error) warn(`${error} This is the run as of ${as_of}.`);
  if (state !== 'ok')
    warn(
      `${region} is ${state}: its latest forecast is as of ${as_of}. ${error ?? `See "epirefit status ${region}".`}`,
    );
}

/** A batch prints no steps, so this says which of its regions' counts were left out. */
export async function warnOfLeftOut({ services }: Session, ids?: readonly string[]): Promise<void> {
  for (const { region, message } of await leftOutCounts(await services.database(), ids)) warn(`${region}: ${message}`);
}

/** Prints the stored rows of each region that REGION stands for, as one list. */
export function printStored(
  reference: string,
  flags: FormatFlag & PlaceFlag,
  { columns, empty }: { columns: readonly string[]; empty: string },
  read: (session: Session, region: string) => Promise<object[]>,
): Promise<void> {
  return withSession(async (session) => {
    const named = await storedRegions(session, reference, flags);
    const rows = (await eachRegion(named, (region) => read(session, region))).flat();
    printRows(flags.format, rows, { columns: withRegion(named, columns), empty });
  });
}
