import { clockOf } from './dates.js';

/** Node's names for the zones that IANA has renamed. Some servers no longer ship the old ones. */
const RENAMED: Record<string, string> = {
  'Africa/Asmera': 'Africa/Asmara',
  'America/Buenos_Aires': 'America/Argentina/Buenos_Aires',
  'America/Catamarca': 'America/Argentina/Catamarca',
  'America/Coral_Harbour': 'America/Atikokan',
  'America/Cordoba': 'America/Argentina/Cordoba',
  'America/Godthab': 'America/Nuuk',
  'America/Indianapolis': 'America/Indiana/Indianapolis',
  'America/Jujuy': 'America/Argentina/Jujuy',
  'America/Louisville': 'America/Kentucky/Louisville',
  'America/Mendoza': 'America/Argentina/Mendoza',
  'Asia/Calcutta': 'Asia/Kolkata',
  'Asia/Katmandu': 'Asia/Kathmandu',
  'Asia/Rangoon': 'Asia/Yangon',
  'Asia/Saigon': 'Asia/Ho_Chi_Minh',
  'Atlantic/Faeroe': 'Atlantic/Faroe',
  'Europe/Kiev': 'Europe/Kyiv',
  'Pacific/Enderbury': 'Pacific/Kanton',
  'Pacific/Ponape': 'Pacific/Pohnpei',
  'Pacific/Truk': 'Pacific/Chuuk',
};

/** Zones that keep an offset of no whole hour all year. */
const ODD_OFFSETS = new Map([
  [-570, 'Pacific/Marquesas'],
  [210, 'Asia/Tehran'],
  [270, 'Asia/Kabul'],
  [330, 'Asia/Kolkata'],
  [345, 'Asia/Kathmandu'],
  [390, 'Asia/Yangon'],
  [525, 'Australia/Eucla'],
  [570, 'Australia/Darwin'],
]);

/** The abbreviations that mean one thing. Node also takes others: BST for Bangladesh, ART for Egypt. */
const CLEAR_ABBREVIATION = /^(UTC|UCT|GMT|[CEMW]ET|[EMHPJ]ST|[CE]AT|PRC|RO[CK])$/i;

export function fixedZone(minutes: number): string | undefined {
  const hours = minutes / 60;
  if (!Number.isInteger(hours) || hours < -12 || hours > 14) return ODD_OFFSETS.get(minutes);
  // These names have the sign the other way round.
  return hours ? `Etc/GMT${hours > 0 ? '-' : '+'}${Math.abs(hours)}` : 'UTC';
}

export function writtenOffset(given: string): number | undefined {
  const match = /^([+\-−])(\d\d):?([0-5]\d)?$/.exec(given);
  return match ? (match[1] === '+' ? 1 : -1) * (60 * Number(match[2]) + Number(match[3] ?? 0)) : undefined;
}

export function nameInNode(given: string): string | undefined {
  try {
    const name = clockOf(given).resolvedOptions().timeZone;
    return RENAMED[name] ?? name;
  } catch {
    return undefined;
  }
}

const names = new Map<string, string | undefined>();

/** The IANA name that Node, Postgres and Temporal all read as this zone; undefined if it is unknown or ambiguous. */
export function zoneName(given: string): string | undefined {
  const offset = writtenOffset(given);
  if (offset !== undefined) return fixedZone(offset);
  if (/^systemv\//i.test(given) || (/^[a-z]{3}$/i.test(given) && !CLEAR_ABBREVIATION.test(given))) return undefined;
  if (!names.has(given)) names.set(given, nameInNode(given));
  return names.get(given);
}
