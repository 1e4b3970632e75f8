import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { EpirefitError } from '../../../src/base/errors.js';
import { listed, read } from './support.js';

const DAYS = [
  [2020, 12, 30],
  [2020, 12, 31],
  [2021, 1, 1],
  [2021, 1, 2],
];
const TOTALS = [987, 1234, 20_500, 1_020_501];
const EXPECTED = ['2020-12-30 987', '2020-12-31 247', '2021-01-01 19266', '2021-01-02 1000001'];
const two = (number) => String(number).padStart(2, '0');

function file({
  date = ([y, m, d]) => `${y}-${two(m)}-${two(d)}`,
  number = String,
  delimiter = ',',
  pad = '',
  header = ['data', 'município', 'casos_acumulados'],
} = {}) {
  const line = (cells) =>
    cells.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : pad + cell + pad)).join(delimiter);
  return `${[
    header,
    ...DAYS.flatMap((day, i) => [
      [date(day), 'São José', number(TOTALS[i])],
      [date(day), 'Itu', '5'],
    ]),
  ]
    .map(line)
    .join('\n')}\n`;
}
const named =
  (locale, options) =>
  ([y, m, d]) =>
    new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC' }).format(Date.UTC(y, m - 1, d));
const [header, ...rows] = file().trim().split('\n');

describe('gives the same result', () => {
  it.each(
    Object.entries({
      clean: file(),
      'three BOMs': `\ufeff\ufeff\ufeff${file()}`,
      'UTF-16': iconv.encode(file(), 'utf16le', { addBOM: true }),
      'UTF-16, big-endian with no BOM': iconv.encode(file(), 'utf16be'),
      'Windows-1252': iconv.encode(`Casos – “boletim”\n${file()}`, 'windows-1252'),
      gzip: gzipSync(file()),
      CRLF: file().replaceAll('\n', '\r\n'),
      CR: file().replaceAll('\n', '\r'),
      'no last line break': file().trim(),
      tabs: file({ delimiter: '\t' }),
      pipes: file({ delimiter: '|' }),
      'semicolons and thousands points': file({ delimiter: ';', number: (n) => n.toLocaleString('de') }),
      'quoted thousands commas': file({ number: (n) => n.toLocaleString('en') }),
      'thousands spaces': file({ number: (n) => n.toLocaleString('fr') }),
      'decimal commas': file({ delimiter: ';', number: (n) => `${n},00` }),
      footnotes: file({ number: (n) => `${n}*` }),
      exponents: file({ number: (n) => n.toExponential() }),
      'padded cells': file({ pad: '  ' }),
      'header case': file({ header: ['DATA', 'Município', 'Casos Acumulados'] }),
      'English names': file({ header: ['Report date', 'City', 'Cumulative cases'] }),
      'Spanish names': file({ header: ['Fecha', 'Ciudad', 'Total de casos'] }),
      'a title': `Boletim, 2021\nsep=,\n\n${file()}`,
      'blank and footer rows': `${header}\n\n${rows.join('\n,,\n')}\nTotal,,1020506\n\nFonte: Secretaria de Saúde`,
      'a repeated header': `${file()}${header}\n`,
      'any order': `${[header, ...rows.slice(3), ...rows.slice(0, 3).reverse()].join('\n')}\n`,
      'an identical duplicate': `${file()}${rows[2]}\n`,
      'DD/MM/YYYY': file({ date: ([y, m, d]) => `${two(d)}/${two(m)}/${y}` }),
      'M/D/YY': file({ date: ([y, m, d]) => `${m}/${d}/${y % 100}` }),
      'D.M.YYYY': file({ date: ([y, m, d]) => `${d}.${m}.${y}` }),
      YYYYMMDD: file({ date: ([y, m, d]) => `${y}${two(m)}${two(d)}` }),
      timestamps: file({ date: ([y, m, d]) => `${y}-${two(m)}-${two(d)}T23:30:00-03:00` }),
      'spreadsheet serials': file({ date: ([y, m, d]) => String(Date.UTC(y, m - 1, d) / 864e5 + 25_569) }),
      'English months': file({ date: named('en-US', { dateStyle: 'medium' }) }),
      'Portuguese months': file({ date: named('pt-BR', { dateStyle: 'full' }) }),
      'Spanish months': file({ date: named('es', { dateStyle: 'full' }) }),
    }),
  )('%s', async (_, content) => {
    for (const chunk of [65_536, 3])
      expect(listed((await read(content, { place: 'sao jose', chunk })).observations.cases)).toEqual(EXPECTED);
  });
});

describe('names the line, the cause and the setting where a file is ambiguous', () => {
  it.each([
    [
      'date,new_cases\n01/02/2021,5\n02/02/2021,6\n',
      /^Line 2: .*DD\/MM and MM\/DD.*"dateOrder" \(or --date-order\)/,
      { dateOrder: 'dmy' },
      ['2021-02-01 5', '2021-02-02 6'],
    ],
    [
      'date,new_cases\n2021-02-01,1.234\n',
      /^Line 2: "1.234" is ambiguous.*"decimal"/,
      { decimal: ',' },
      ['2021-02-01 1234'],
    ],
    [
      'date,new_cases\n31 Dec,5\n1 Jan,6\n',
      /^Line 2: "31 Dec" has no year.*"year"/,
      { year: 2020 },
      ['2020-12-31 5', '2021-01-01 6'],
    ],
    [
      'date,cases\n2021-02-01,5\n2021-02-02,6\n',
      /^Line 2: "cases" is ambiguous.*"counts"/,
      { counts: 'cumulative' },
      ['2021-02-01 5', '2021-02-02 1'],
    ],
    [
      'date,value\n2021-02-01,5\n',
      /^Line 1: .*cases, deaths or admissions.*"series"/,
      { series: 'cases', counts: 'daily' },
      ['2021-02-01 5'],
    ],
    [
      'when,n\n2021-02-01,5\n',
      /^Line 1: a date column is missing.*"columns.date"/,
      { columns: { date: 'When', cases: 'N' }, counts: 'daily' },
      ['2021-02-01 5'],
    ],
  ])('%j', async (content, message, options, expected) => {
    await expect(read(content)).rejects.toThrow(message);
    expect(listed((await read(content, { options })).observations.cases)).toEqual(expected);
  });

  it('says what it assumed', async () => {
    const { warnings } = await read('date;total_cases\n2021-02-01;987\n2021-02-02;1.234\n');
    expect(warnings).toMatchObject([
      { kind: 'assumed', message: expect.stringContaining('"1.234" were read as thousands') },
    ]);
  });
});

describe('refuses a broken file with its cause', () => {
  it.each([
    ['', 'is empty'],
    ['<!DOCTYPE html><html><body>Service unavailable</body></html>', 'HTML'],
    ['{"error": "quota"}', 'JSON'],
    ['PK\x03\x04....', 'workbook'],
    [`${header}\n`, 'no rows'],
    [`${file()}<<<<<<< HEAD\n${rows[0]}\n=======\n>>>>>>> abc\n`, /Line 10: .*conflict markers/],
    [`${file()}2021-01-03,São J`, /Line 10: .*cut off mid-row/],
    [`${file()}2021-01-`, /Line 10: .*cut off mid-row/],
    [`${file()}2021-01-03,São José,10`, /Line 10: .*cut off mid-row/],
    [gzipSync(file()).subarray(0, 60), 'cut off'],
    [file().replace('casos_acumulados', 'testes'), 'a column of cases, deaths or admissions is missing'],
    [`${file()}2021-01-01,São José,7\n`, /Line 10: conflicting rows.*line 6 gives 20500/],
    [file().replace('1234', 'about 12'), /Line 4: "about 12" .* not a number/],
    [file().replace('1234', '1,234'), /Line 4: it has 4 cells/],
    [file().replace('2020-12-31', '2020-02-31'), /Line 4: .*not a real date/],
    [file().replace('2020-12-31', '2020-12-3l'), /Line 4: "2020-12-3l" is not a date/],
    [file().replace('2020-12-31', '2120-12-31'), 'a year is mistyped'],
  ])('%#', (content, cause) => expect(read(content, { place: 'sao jose' })).rejects.toThrow(cause));
});

it('gives a result or a classed error for any input', async () => {
  const pieces = fc.constantFrom(
    ...',;\t"\n\r.-/% 0129eEx\0\ufeffé',
    '2021-01-05',
    '13/01',
    'NA',
    'total',
    'date',
    'new_cases',
    'isolation',
    'location',
    'target',
    'value',
    '__proto__',
    '=======',
  );
  const seeds = fc.constantFrom(
    file(),
    'Province/State,Country/Region,Lat,Long,1/22/20,1/23/20\n,A,0,0,1,2\nx,A,0,0,3,4\n',
    'location,target,date,as_of,value\nA,case,2021-01-01,2021-01-02,5\n',
    'date,isolation\n2021-01-01,0.4\n',
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), pieces), { maxLength: 6 });
  const mutated = fc
    .tuple(seeds, edits)
    .map(([seed, all]) =>
      all.reduce(
        (text, [at, cut, piece]) =>
          text.slice(0, at % (text.length + 1)) + piece + text.slice((at % (text.length + 1)) + cut),
        seed,
      ),
    );
  const contents = fc.oneof(
    { arbitrary: mutated, weight: 4 },
    fc.array(pieces, { maxLength: 40 }).map((all) => all.join('')),
    fc.uint8Array({ maxLength: 60 }),
  );
  const outcomes = { read: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(
      contents,
      fc.constantFrom(undefined, 'all', 'Itu'),
      fc.boolean(),
      async (content, place, lenient) => {
        const result = await read(content, { place, lenient, expected: 'cases', chunk: 50 }).catch((error) => error);
        outcomes[result instanceof Error ? 'refused' : 'read']++;
        if (result instanceof Error) expect(result, result.stack).toBeInstanceOf(EpirefitError);
        else
          for (const counts of Object.values(result.observations))
            expect(
              counts.every(
                ({ day, value, days }, i) =>
                  Number.isFinite(value) && days >= 0 && day > (counts[i - 1]?.day ?? -Infinity),
              ),
            ).toBe(true);
      },
    ),
    { numRuns: 4000 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(400);
});
