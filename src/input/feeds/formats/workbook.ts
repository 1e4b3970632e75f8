import { posix } from 'node:path';
import { MemoryBudget } from '../limits.js';
import { damaged } from '../problems.js';
import type { RowSource } from './rows.js';
import { type Book, readSheet } from './sheet.js';
import { scanXml } from './xml.js';
import type { Member } from './zip.js';

// An xlsx file (ECMA-376): the list of its sheets, and what their cells share.

const WORKBOOK = 'xl/workbook.xml';
/** The built-in number formats that show a date. */
const DATE_FORMATS = /^(1[4-7]|2[27-9]|3[0-14-6]|5[0-8])$/;

export function isWorkbook(members: readonly Member[]): boolean {
  return members.some(({ name }) => name === WORKBOOK);
}

function isTrue(flag: string | undefined): boolean {
  return flag === '1' || flag === 'true';
}

/** Whether a number format shows a day, a month or a year, outside its quoted text and its brackets. */
function showsDate(code: string): boolean {
  const tokens = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, '');
  return /[dy]/i.test(tokens) || (/m/i.test(tokens) && !/[hs]/i.test(tokens));
}

async function sharedStrings(member: Member | undefined): Promise<string[]> {
  const [strings, memory] = [[] as string[], new MemoryBudget()];
  let text = '';
  await scanXml(member, {
    text(chunk, [tag, parent]) {
      // A string's reading in Japanese kana is in <rPh>, and is no part of it.
      if (tag === 't' && parent !== 'rPh') text += chunk;
    },
    close(tag) {
      if (tag !== 'si') return;
      memory.spend(50 + 2 * text.length, 0);
      strings.push(Buffer.from(text).toString());
      text = '';
    },
  });
  return strings;
}

/** For each style of a cell, whether it shows a date. */
async function dateStyles(member: Member | undefined): Promise<boolean[]> {
  const [codes, formats] = [new Map<string, string>(), [] as string[]];
  await scanXml(member, {
    open(tag, attributes, [parent]) {
      if (tag === 'numFmt' && parent === 'numFmts') codes.set(attributes().numFmtId, attributes().formatCode ?? '');
      if (tag === 'xf' && parent === 'cellXfs') formats.push(attributes().numFmtId ?? '0');
    },
  });
  return formats.map((id) => (codes.has(id) ? showsDate(codes.get(id) ?? '') : DATE_FORMATS.test(id)));
}

/** The worksheets of an xlsx file. A sheet that is only a chart is none. */
export async function workbookTables(members: readonly Member[]): Promise<RowSource[]> {
  const memberAt = (path: string | undefined): Member | undefined => members.find(({ name }) => name === path);
  const parts: { id: string; type: string; member: Member | undefined }[] = [];
  await scanXml(memberAt('xl/_rels/workbook.xml.rels'), {
    open(tag, attributes) {
      const { Id: id, Type: type = '', Target: target = '' } = attributes();
      if (tag === 'Relationship')
        parts.push({ id, type: posix.basename(type), member: memberAt(posix.resolve('/xl', target).slice(1)) });
    },
  });
  const partOf = (type: string): Member | undefined =>
    parts.find((part) => part.type === type)?.member ?? memberAt(`xl/${type}.xml`);
  const book: Book = {
    strings: await sharedStrings(partOf('sharedStrings')),
    isDate: await dateStyles(partOf('styles')),
    isFrom1904: false,
    awaitsCalculation: false,
  };
  const sheets: RowSource[] = [];
  await scanXml(memberAt(WORKBOOK), {
    open(tag, attributes) {
      const { name, id, date1904, fullCalcOnLoad } = attributes();
      book.isFrom1904 ||= tag === 'workbookPr' && isTrue(date1904);
      book.awaitsCalculation ||= tag === 'calcPr' && isTrue(fullCalcOnLoad);
      if (tag !== 'sheet') return;
      const { type, member } = parts.find((part) => part.id === id) ?? { type: 'worksheet' };
      if (type !== 'worksheet') return;
      if (!member) throw damaged('workbook');
      sheets.push({ name, format: 'xlsx', read: (format) => readSheet(member, book, format) });
    },
  });
  return sheets;
}
