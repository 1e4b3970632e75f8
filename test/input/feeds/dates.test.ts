import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { toDate } from '../../../src/base/dates.js';
import { range } from '../../../src/base/numbers.js';
import { total } from '../../support/files.js';
import { caseValues, csv, day, listed, read, said } from './support.js';

const spans = async (...args) =>
  (await read(...args)).observations.cases.map(({ day: last, days }) => `${toDate(last)} ${days}`);
const dated = (header, dates) => csv(`${header},new_cases`, dates, (date, _, i) => `${date},${50 + (i % 3)}`);

describe('weeks and months', () => {
  it.each([
    ['date', ['2020-W53', '2021-W01'], ['2021-01-03 7', '2021-01-10 7']],
    ['year_week', ['2024-04', '2024-05'], ['2024-01-28 7', '2024-02-04 7']],
    ['date', ['2024-13'], ['2024-03-31 7']],
    ['epiweek', ['202404', '202405'], ['2024-01-27 7', '2024-02-03 7']],
    ['MMWR week', ['2025-53', '2026-01'], ['2026-01-03 7', '2026-01-10 7']],
    ['week', ['2025-53'], ['2026-01-03 7']],
    ['iso_week', ['202601'], ['2026-01-04 7']],
    ['year,week', ['2024,4', '2024,5'], ['2024-01-28 7', '2024-02-04 7']],
    ['month', ['2024-01', '2024-02'], ['2024-01-31 31', '2024-02-29 29']],
    ['date', ['2023-12', '2024-01'], ['2023-12-31 31', '2024-01-31 31']],
    ['date', ['Jan 2024', 'março de 2024'], ['2024-01-31 31', '2024-03-31 31']],
    ['year,month', ['2024,January', '2024,2'], ['2024-01-31 31', '2024-02-29 29']],
    ['date', ['2024-01-01', '2024-02-01', '2024-03-01'], ['2024-01-31 31', '2024-02-29 29', '2024-03-31 31']],
    ['date', ['2024-01-06', '2024-01-20', '2024-02-03'], ['2024-01-06 14', '2024-01-20 14', '2024-02-03 14']],
    ['date', ['2024-01-15', '2024-01-31', '2024-02-15'], ['2024-01-15 15', '2024-01-31 16', '2024-02-15 15']],
    ['date', ['2024-01-06', '2024-01-13', '2024-01-27'], ['2024-01-06 7', '2024-01-13 7', '2024-01-27 7']],
  ])('%s: %j', async (header, dates, expected) => expect(await spans(dated(header, dates))).toEqual(expected));

  it('asks where a date could be a week or a month, and says which weeks it assumed', async () => {
    const file = dated('date', ['2024-03', '2024-04']);
    await expect(read(file)).rejects.toThrow(/Line 2: .*week or a month.*--date-period/);
    expect(await spans(file, { options: { datePeriod: 'mmwr-week' } })).toEqual(['2024-01-20 7', '2024-01-27 7']);
    expect(said(await read(dated('week', ['202404'])))).toContain('MMWR weeks, which end on Saturday');
    await expect(read(dated('iso week', ['2024-53']))).rejects.toThrow('"2024-53" is not a real date');
  });

  const sundays = [6, 13, 20].map(day);
  const mondays = [0, 7, 14].map(day);
  it.each([
    ['week_start', mondays, '2024-01-07 7'],
    ['Week commencing', mondays, '2024-01-07 7'],
    ['week', mondays, '2024-01-07 7'],
    ['date,SE', sundays.map((date, i) => `${date},20240${i + 2}`), '2024-01-13 7'],
    ['date,year_week', sundays.map((date, i) => `${date},2024-W0${i + 1}`), '2024-01-07 7'],
    ['week_ending', mondays, '2024-01-01 7'],
  ])('knows from %s which day dates a week', async (header, dates, first) =>
    expect((await spans(dated(header, dates)))[0]).toBe(first),
  );

  it('says when a Monday may be a first day, and takes a setting', async () => {
    expect(said(await read(dated('date', mondays)))).toContain('--week-date');
    expect((await spans(dated('date', mondays), { options: { weekDate: 'start' } }))[0]).toBe('2024-01-07 7');
  });

  it('spreads counts over uneven gaps when they are declared new', async () =>
    expect(await spans(dated('date', [0, 3, 7].map(day)), { options: { counts: 'new' } })).toEqual([
      `${day(0)} 1`,
      `${day(3)} 3`,
      `${day(7)} 4`,
    ]));
});

describe('times since 1970', () => {
  it.each(['1704067200', '1704067200000', '1704085200000.0', '1.7040672E12', '/Date(1704067200000)/'])(
    '%s',
    async (time) => expect(await spans(dated('date', [time]))).toEqual(['2024-01-01 1']),
  );

  it('says that late ones may be midnight in the east', async () => {
    const file = dated('date', ['1704063600000']);
    expect(said(await read(file))).toContain('"epochZone"');
    expect(await spans(file, { options: { epochZone: 'Europe/Berlin' } })).toEqual(['2024-01-01 1']);
  });
});

describe('a date that is wrong', () => {
  const dates = range(0, 39).map(day);
  it.each([
    ['day and month swapped in the last row', 39, '2024-09-02', /Line 41: "2024-09-02" .*slip for 2024-02-09/],
    ['the same in the middle', 35, '2024-05-02', /Line 37: "2024-05-02" is out of sequence/],
    ["last year's number", 0, '2023-01-01', /Line 2: "2023-01-01" .*slip for 2024-01-01/],
    ['the next month, just past the end', 11, '2024-02-12', /Line 13: "2024-02-12" is out of sequence/],
  ])('is named and left out: %s', async (_, at, date, message) => {
    const reading = await read(dated('date', dates.with(at, date)));
    expect(said(reading)).toMatch(message);
    expect(reading.observations.cases.map((count) => toDate(count.day))).toEqual(dates.toSpliced(at, 1));
  });

  it('is named and kept where it may be right', async () => {
    for (const odd of [
      [...dates.toSpliced(9, 1), dates[9]],
      [...dates, day(95)],
    ]) {
      const reading = await read(dated('date', odd));
      expect([reading.observations.cases.length, said(reading)]).toEqual([
        odd.length,
        expect.stringMatching(`Line ${odd.length + 1}: .*as it stands`),
      ]);
    }
  });

  it.each(['1/14/202', '1/l4/24', '1/14/42'])('is named in a header: %s', async (date) => {
    const reading = await read(`Country,${range(8, 13).map((one) => `1/${one}/24`)},${date}\nChad,1,2,3,4,5,6,7\n`, {
      options: { series: 'cases', counts: 'daily' },
    });
    expect([total(reading.observations.cases), said(reading)]).toEqual([21, expect.stringContaining(`"${date}"`)]);
  });

  it('does not make a header of a row with two dates', () =>
    expect(read('kind,when,year_wk,n\nhosp,2024-02-11,2024-W06,5\n', { options: { series: 'cases' } })).rejects.toThrow(
      /Line 1: a date column is missing/,
    ));

  it('blames the column, not the release, when nothing in it is a date', async () => {
    const { message } = await read('day,new_cases\n1,5\n2,7\n').catch((error) => error);
    expect(message).toMatch(/Line 2: "1" is not a date, nor is anything else.*"columns.date"/);
    expect(message).not.toContain('corrected release');
  });
});

describe('days that are not there', () => {
  it.each(['', 'NA', 'Unknown', 'sin fecha', 'before 2020', '1900-01-01'])(
    'goes on past rows dated %j, and says what they held',
    async (text) => {
      const reading = await read(
        `date,area,new_cases\n${text},A,30\n${day(0)},A,5\n${text},B,1000\n${day(1)},A,6\n${text},A,7\n`,
        { place: 'A' },
      );
      expect([total(reading.observations.cases), said(reading)]).toEqual([
        11,
        expect.stringMatching(/2 row.*holding 37.*line 2/),
      ]);
    },
  );

  it("takes days without a row for zeros only when told, to the file's last date", async () => {
    const file = `date,area,new_cases\n${[0, 3, 4, 8, 12].map((i) => `${day(i)},A,${i === 4 ? '' : 1}\n`).join('')}${day(14)},B,1\n`;
    expect(said(await read(file, { place: 'A' }))).toContain('--missing-days');
    expect((await caseValues(file, { place: 'A', options: { missingDays: 'zero' } })).join('')).toBe('10010001000100');
  });
});

describe('an instant', () => {
  const dateOf = async (text, request = {}) => {
    const reading = await read(`date,new_cases\n${text},5\n`, request);
    return `${listed(reading.observations.cases)[0].slice(0, 10)}${/epochZone/.test(said(reading)) ? ' with a warning' : ''}`;
  };
  const sydney = { options: { epochZone: 'Australia/Sydney' } };

  it.each([
    ['2024-01-05T13:00:00Z', sydney, '2024-01-06'],
    ['5 Jan 2024 1:00 PM UTC', sydney, '2024-01-06'],
    ['2024-01-05 08:00-05:00', sydney, '2024-01-06'],
    ['2024-01-05T13:00:00Z', { timeZone: 'Australia/Sydney' }, '2024-01-06'],
    ['1704459600000', { timeZone: 'Australia/Sydney' }, '2024-01-06'],
    ['2024-01-05T13:00:00Z', {}, '2024-01-05 with a warning'],
    ['2024-01-05T17:23:00Z', { timeZone: 'Australia/Sydney' }, '2024-01-05'],
    ['2024-01-05T17:00:00', sydney, '2024-01-05'],
    ['2024-01-05T00:00:00Z', { options: { epochZone: 'America/Lima' } }, '2024-01-05'],
    ['2024-01-05T00:00:00+11:00', {}, '2024-01-05'],
  ])('such as %s, with %j, is of %s', async (text, request, expected) =>
    expect(await dateOf(text, request)).toBe(expected),
  );

  it.each([
    [
      'pandas',
      { pandas: JSON.stringify({ columns: [{ field_name: 'date', metadata: { timezone: 'Europe/Berlin' } }] }) },
    ],
    ['Arrow', { 'ARROW:schema': Buffer.from('\r\0\0\0Europe/Berlin\0').toString('base64') }],
    ['Arrow, as an offset', { 'ARROW:schema': Buffer.from('\x06\0\0\0+01:00\0').toString('base64') }],
  ])('in Parquet is dated in the zone that %s gives', async (_, pairs) => {
    const logical_type = { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' };
    const bytes = parquetWriteBuffer({
      columnData: [
        { name: 'date', data: [BigInt(Date.parse('2024-01-05T23:00Z'))] },
        { name: 'new_cases', data: [5] },
      ],
      schema: [
        { name: 'root', num_children: 2 },
        { name: 'date', type: 'INT64', logical_type, repetition_type: 'REQUIRED' },
        { name: 'new_cases', type: 'INT32', repetition_type: 'REQUIRED' },
      ],
      kvMetadata: Object.entries(pairs).map(([key, value]) => ({ key, value })),
    });
    expect(listed((await read(bytes)).observations.cases)).toEqual(['2024-01-06 5']);
  });
});

describe('the year of a week', () => {
  const weeks = async (header, labels) => {
    const reading = await read(`${header},new_cases\n${labels.map((label) => `${label},5\n`).join('')}`, {
      options: { columns: { date: header.split(',').at(-1) } },
    });
    const dates = listed(reading.observations.cases).map((text) => text.slice(0, 10));
    return { first: dates[0], last: dates.at(-1), count: dates.length, said: said(reading) };
  };
  const season = (name, ...spans) => spans.flatMap(([from, to]) => range(from, to).map((week) => `${name},${week}`));

  it("is mended where week 53 has January's, and the weeks stay MMWR's", async () =>
    expect(await weeks('SE', [202551, 202552, 202653, 202601])).toMatchObject({
      last: '2026-01-10',
      count: 4,
      said: expect.stringContaining('"202653" on line 4 follows week 52 of 2025'),
    }));

  it('changes the calendar only with a warning', async () =>
    expect((await weeks('epiweek', [202652, 202653, 202701])).said).toContain('ISO weeks'));

  it.each([
    [
      'from week 40',
      [...season('2022-23', [40, 52], [1, 39]), ...season('2023-24', [40, 45])],
      '2022-10-08',
      '2023-11-11',
    ],
    [
      'from week 27',
      [...season('2022/2023', [27, 52], [1, 26]), ...season('2023/2024', [27, 30])],
      '2022-07-09',
      '2023-07-29',
    ],
    ['with no summer', season('2023/24', [40, 52], [1, 20]), '2023-10-07', '2024-05-18'],
  ])('follows from a season %s', async (_, labels, first, last) =>
    expect(await weeks('season,mmwr_week', labels)).toEqual({ first, last, count: labels.length, said: '' }),
  );

  it('may be forty years back', async () => {
    const labels = range(1984, 2024).flatMap((year) => range(1, 52).map((week) => `${year}W${week}`));
    expect(await weeks('week', labels)).toMatchObject({ first: '1984-01-08', last: '2024-12-29', said: '' });
    expect((await weeks('date', ['31/12/84'])).first).toBe('1984-12-31');
  });
});
