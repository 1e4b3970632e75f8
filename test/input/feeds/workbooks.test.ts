import { strToU8, zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { casesOf, read } from './support.js';

// Workbooks written by hand, as programs other than Excel write them.

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value) => `<c><v>${value}</v></c>`;
const date = (serial, style = 1) => `<c s="${style}"><v>${serial}</v></c>`;
const BLANK = '<c/>';
/** 2024-03-01 in the system of 1900. */
const MARCH = 45_352;
const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-F800]dddd\\,\\ mmmm\\ dd"/><numFmt numFmtId="165" formatCode="0 &quot;a day&quot;"/></numFmts>
  <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`;

function workbook(rows, { settings = '', after = '', edit = (xml) => xml, strings = '' } = {}) {
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="http://example.org/${type}" Target="${target}"/>`;
  const files = {
    'xl/workbook.xml': `<workbook>${settings}<sheets><sheet name="Chart" r:id="a"/><sheet name="Data" r:id="b"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relation('a', 'chartsheet', 'chartsheets/one.xml')}${relation('b', 'worksheet', '/xl/worksheets/one.xml')}</Relationships>`,
    'xl/chartsheets/one.xml': '<chartsheet/>',
    'xl/styles.xml': STYLES,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/worksheets/one.xml': edit(
      `<worksheet><sheetData>${rows.map((cells) => `<row>${cells.join('')}</row>`).join('')}</sheetData>${after}</worksheet>`,
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}

const HEADER = [text('date'), text('new cases')];
const EXPECTED = ['2024-03-01 5', '2024-03-02 7'];
const plain = (first = MARCH) => [HEADER, [date(first), number(5)], [date(first + 1), number(7)]];

it.each([
  ['beside a sheet that is a chart', workbook(plain())],
  ["with Excel's dates from 1904", workbook(plain(MARCH - 1462), { settings: '<workbookPr date1904="1"/>' })],
  ["with LibreOffice's", workbook(plain(MARCH - 1462), { settings: '<workbookPr date1904="true"/>' })],
  ['that says it has none', workbook(plain(), { settings: '<workbookPr date1904="false"/>' })],
  ['with prefixed names', workbook(plain(), { edit: (xml) => xml.replace(/<(\/?)/g, '<$1x:') })],
  [
    'with formats of its own, and times',
    workbook([HEADER, [date(MARCH + 0.9, 2), date(5, 3)], [date(MARCH + 0.999_999_999, 2), number(7)]]),
  ],
  [
    'with a header in pieces, and its reading in kana',
    workbook(plain().with(0, [text('date'), '<c t="s"><v>0</v></c>']), {
      strings: '<si><r><t xml:space="preserve">new </t></r><r><t>cases</t></r><rPh><t>x</t></rPh></si>',
    }),
  ],
  [
    'with calculated formulas',
    workbook(plain().with(2, [date(MARCH + 1), '<c><f>3+4</f><v>7</v></c>']), {
      settings: '<calcPr fullCalcOnLoad="1"/>',
    }),
  ],
])('reads a sheet %s', async (_, bytes) =>
  expect(await casesOf(bytes, { options: { epochZone: 'Asia/Tokyo' } })).toEqual(EXPECTED),
);

it('gives a merged place or year to each of its rows, and a merged count to one', async () => {
  const rows = [
    ['place', 'year', 'iso week', 'new cases'].map(text),
    [text('Kent'), number(2024), number(1), number(5)],
    [BLANK, BLANK, number(2), number(7)],
    [BLANK, BLANK, number(3), BLANK],
    [text('Essex'), BLANK, number(1), number(90)],
  ];
  const after = `<mergeCells>${['A2:A4', 'B2:B5', 'D3:D4'].map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</mergeCells>`;
  expect(await casesOf(workbook(rows, { after }), { place: 'Kent' })).toEqual(['2024-01-07 5', '2024-01-14 7']);
  expect(await casesOf(workbook(rows, { after }), { place: 'Essex' })).toEqual(['2024-01-07 90']);
});

it.each([
  ['a count with no value', [date(MARCH + 2), '<c><f>B3+1</f><v/></c>'], ''],
  [
    'a count that its writer saved as 0',
    [date(MARCH + 2), '<c><f>B3+1</f><v>0</v></c>'],
    '<calcPr fullCalcOnLoad="1"/>',
  ],
  ['a date', ['<c s="1"><f>A3+1</f></c>', number(9)], ''],
])('refuses a formula that was never calculated: %s', (_, row, settings) =>
  expect(read(workbook([...plain(), row], { settings }))).rejects.toThrow(/Line 4.*never calculated.*save it/),
);

it('refuses a sheet that is cut off', () =>
  expect(read(workbook(plain(), { edit: (xml) => xml.slice(0, xml.lastIndexOf('<row>')) }))).rejects.toThrow(
    'cut off or damaged',
  ));
