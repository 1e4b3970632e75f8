import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { EpirefitError } from '../../../base/errors.js';
import { sum } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import { MAX_MEMBERS, maxBytes, tooLarge } from '../limits.js';
import { damaged, parsedAs } from '../problems.js';
import type { OpenBytes } from './decode.js';

export interface Member {
  name: string;
  /** Unpacked. */
  size: number;
  open: OpenBytes;
}

/** yauzl holds a member to the size that it declares, but leaves its checksum to us. */
async function* unpacked(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod))
    throw new EpirefitError('data', 'The zip archive has a password, or an unusual packing.', 'Unpack it first.');
  let checksum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      // Node has this from 20.15 on.
      checksum = zlib.crc32?.(chunk, checksum) ?? entry.crc32;
      yield chunk;
    }
  } catch {
    throw damaged('zip archive');
  }
  if (checksum !== entry.crc32) throw damaged('zip archive');
}

/** The files in an archive, which together must be within the limit on size. */
export function membersOf(bytes: Buffer): Promise<Member[]> {
  return parsedAs('zip archive or workbook', async () => {
    const { default: yauzl } = await import('yauzl');
    const zip = await yauzl.fromBufferPromise(bytes);
    if (zip.entryCount > MAX_MEMBERS)
      throw new EpirefitError('data', `The archive holds over ${whole(MAX_MEMBERS)} files.`, 'Unpack the one to read.');
    const members: Member[] = [];
    for await (const entry of zip.eachEntry())
      members.push({ name: entry.fileName, size: entry.uncompressedSize, open: () => unpacked(zip, entry) });
    if (sum(members.map(({ size }) => size)) > maxBytes()) throw tooLarge(' after unpacking');
    return members.filter(({ name }) => !/\/$|(^|\/)(\.[^/]*$|__MACOSX\/)/.test(name));
  });
}
