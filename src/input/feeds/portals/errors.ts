import { z } from 'zod';
import { EpirefitError, Unavailable } from '../../../base/errors.js';

/** No error that a portal gives in place of its data is longer than this. */
export const LONGEST_ERROR = 8192;

const text = z.string().optional().catch(undefined);
/** ArcGIS's and CKAN's, and then Delphi's and DHIS2's. */
const reply = z.union([
  z
    .object({
      error: z.object({ code: z.unknown().optional(), message: text, details: z.array(z.string()).catch([]) }),
    })
    .transform(({ error }) => error),
  z.object({ result: z.number().negative(), message: z.string() }),
  z.object({ status: z.literal('ERROR'), message: z.string() }),
]);

/** The portal asks for a pause. */
export class Throttled extends Unavailable {}

function parsed(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** The error that a reply holds in place of data, though its status was 200. `where` names the reply, and `hide` edits what is quoted of it. */
export function errorIn(
  body: string,
  where: string,
  hide: (said: string) => string = String,
): EpirefitError | undefined {
  const { data } = reply.safeParse(body.length > LONGEST_ERROR ? undefined : parsed(body));
  if (!data) return undefined;
  const { code, message, details } = { code: undefined, details: [], ...data };
  const said = hide([message, ...details].filter(Boolean).join(' ')).slice(0, 300);
  const cause = `${where} reports an error${code ? ` (${hide(String(code))})` : ''}: ${JSON.stringify(said)}.`;
  const pause = Number(/retry after (\d+) sec/i.exec(said)?.[1]) || undefined;
  if (Number(code) === 429 || /too many requests|rate limit/i.test(said))
    return new Throttled(cause, 'Try again later.', pause);
  if (Number(code) >= 500) return new Unavailable(cause, 'Try again later.');
  const isLogin = [401, 403, 498, 499].includes(Number(code));
  return new EpirefitError('settings', cause, isLogin ? "Check the feed's credentials." : "Check the feed's address.");
}
