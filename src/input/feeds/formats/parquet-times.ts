import type { FileMetaData, SchemaElement } from 'hyparquet';
import { offsetAt } from '../../../base/dates.js';
import { textOf, wallClockText } from './rows.js';

// Parquet keeps a time with a zone in UTC. The zone, which decides its date, is only in what pandas or Arrow add.

/** In Arrow's schema, a flatbuffer, a zone is a string that ends in a zero byte. */
const ARROW_ZONE =
  /((?:Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Etc|Europe|Indian|Pacific|US)\/[\w+/-]+|[+-]\d\d:\d\d)\0/g;

function zoneOf({ key_value_metadata: pairs = [] }: FileMetaData, column: string): string | undefined {
  const [pandas, arrow] = ['pandas', 'ARROW:schema'].map((name) => pairs.find(({ key }) => key === name)?.value ?? '');
  const columns: { field_name?: string; metadata?: { timezone?: string } }[] = JSON.parse(pandas || '{}').columns ?? [];
  const zones = new Set(
    [...Buffer.from(arrow, 'base64').toString('latin1').matchAll(ARROW_ZONE)].map(([, zone]) => zone),
  );
  const own = columns.find(({ field_name }) => field_name === column)?.metadata?.timezone;
  return own ?? (zones.size === 1 ? [...zones][0] : undefined);
}

/** How far a zone is ahead of UTC at an instant, in milliseconds; undefined for UTC, and where the zone is not known here. */
function clockIn(metadata: FileMetaData, column: string): ((instant: number) => number) | undefined {
  try {
    const zone = zoneOf(metadata, column);
    const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)$/.exec(zone ?? '') ?? [];
    if (sign) return () => Number(`${sign}60000`) * (60 * Number(hours) + Number(minutes));
    if (!zone || /^(Etc\/)?UTC$/.test(zone)) return undefined;
    const known = new Map([[0, offsetAt(zone, 0)]]);
    return (instant) => {
      if (known.size > 100_000) known.clear();
      if (!known.has(instant)) known.set(instant, offsetAt(zone, instant));
      return known.get(instant) ?? 0;
    };
  } catch {
    return undefined;
  }
}

/** Gives the text of a column's values, with any time as its writer's clock showed it. */
export function cellWriter(
  metadata: FileMetaData,
  { name, logical_type: type }: SchemaElement,
): (value: unknown) => string {
  if (type?.type !== 'TIMESTAMP') return textOf;
  const offset = type.isAdjustedToUTC ? clockIn(metadata, name) : (): number => 0;
  return (value) =>
    offset && value instanceof Date && !Number.isNaN(value.getTime())
      ? wallClockText(new Date(value.getTime() + offset(value.getTime())))
      : textOf(value);
}
