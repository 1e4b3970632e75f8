import { describe, expect, it } from 'vitest';
import { sum } from '../../../src/base/numbers.js';
import { total } from '../../support/files.js';
import { caseValues, csv, day, listed, noisy, open, read, running, said } from './support.js';

const [a, b, c, d] = [200, 90, 40, 11].map((level, i) => noisy(21, level, i + 1));
const plus = (...all) => a.map((_, i) => sum(all.map((values) => values[i])));
/** A row a day for each of the labelled series. */
const rows = (header, labelled) =>
  csv(`date,${header},new_cases`, a, (_, date, i) =>
    Object.entries(labelled).flatMap(([label, values]) =>
      values[i] === undefined ? [] : `${date},${label},${values[i]}`,
    ),
  );

describe('rows that differ in another column', () => {
  const strata = { '0-59,F': a, '0-59,M': b, '60+,F': c, '60+,M': d };
  const sumOver = ['age', 'sex'];

  it.each([
    ['unequal', strata],
    ['equal', { '0-59,F': a, '0-59,M': a, '60+,F': a }],
  ])('are named with their values, when their counts are %s', async (_, labelled) => {
    const { message } = await read(rows('age,sex', labelled)).catch((error) => error);
    expect(message).toContain('"age" ("0-59", "60+") and "sex" ("F", "M")');
    expect(message).toContain('--where age=0-59');
    expect(message).toContain('--sum-over age --sum-over sex');
    expect(message).not.toMatch(/conflicting|repeated|corrected release/);
  });

  it('are named when the column holds codes', () =>
    expect(read(rows('cl', { 9: a, 19: b }))).rejects.toThrow('"cl" ("9", "19")'));

  it('are kept by `where` and added by `sumOver`', async () => {
    const file = rows('age,sex', strata);
    expect(await caseValues(file, { options: { sumOver } })).toEqual(plus(a, b, c, d));
    expect(await caseValues(file, { options: { where: { SEX: 'f' }, sumOver: ['age'] } })).toEqual(plus(a, c));
    expect(await caseValues(file, { options: { where: { sex: ['F', 'M'], age: '60+' }, sumOver } })).toEqual(
      plus(c, d),
    );
    await expect(read(file, { options: { sumOver: ['age'] } })).rejects.toThrow('They differ in "sex"');
    await expect(read(file, { options: { where: { sex: 'X' } } })).rejects.toThrow('which holds "F", "M"');
    await expect(read(file, { options: { sumOver: ['ages'] } })).rejects.toThrow('Did you mean "age"');
  });

  it('tells "<65" from ">65"', async () =>
    expect(await caseValues(rows('age', { '<65': a, '>65': b }), { options: { where: { age: '>65' } } })).toEqual(b));

  it('counts once a figure that every row of its date repeats', async () => {
    const reading = await read(rows('vaccine', { First: a, Second: a }));
    expect([total(reading.observations.cases), said(reading)]).toEqual([
      sum(a),
      expect.stringContaining('differ only in "vaccine"'),
    ]);
  });

  it.each([
    [
      'named',
      {
        'All ages,F': plus(a, c),
        'All ages,M': plus(b, d),
        'All ages,Total': plus(a, b, c, d),
        '60+,Total': plus(c, d),
      },
    ],
    ['coded', { '0,F': plus(a, c), '0,M': plus(b, d) }],
    ['blank', { ',': plus(a, b, c, d) }],
  ])('never have their %s totals added', async (_, totals) =>
    expect(await caseValues(rows('age,sex', { ...strata, ...totals }), { options: { sumOver } })).toEqual(
      plus(a, b, c, d),
    ),
  );

  it('adds those of unknown age, and only one of two margins', async () => {
    expect(await caseValues(rows('age,sex', { '0-59,F': a, 'NA,F': d }), { options: { sumOver } })).toEqual(plus(a, d));
    const margins = { 'all,F': plus(a, c), 'all,M': plus(b, d), '0-59,all': plus(a, b), '60+,all': plus(c, d) };
    expect(await caseValues(rows('age,sex', margins), { options: { sumOver } })).toEqual(plus(a, b, c, d));
  });

  it('asks which target is meant', async () => {
    const file = rows('target', { 'inc hosp': a, 'inc visits ed': b }).replace('new_cases', 'value');
    await expect(read(file, { options: { series: 'cases' } })).rejects.toThrow('--where "target=inc hosp"');
    expect(await caseValues(file, { options: { series: 'cases', where: { target: 'inc hosp' } } })).toEqual(a);
    const two = rows('indicator', { 'Probable cases': a, 'Travel cases': b }).replace('new_cases', 'value');
    await expect(read(two)).rejects.toThrow('Several targets could be the cases');
  });

  it('finds a series among the rows of a file with a column for each date', async () => {
    const file = `Fecha,${a.map((_, i) => day(i))}\nCasos totales,${running(a)}\nFallecidos,${running(d)}\n`;
    expect(await caseValues(file, { options: { series: 'cases', where: { Fecha: 'Casos totales' } } })).toEqual(a);
  });
});

describe('places within places', () => {
  const leaves = { A: a, B: b, C: c, D: d };
  it.each([
    ['a nation', { Nation: plus(a, b, c, d) }],
    ['a nation and its regions', { Nation: plus(a, b, c, d), North: plus(a, d), South: plus(b, c) }],
    ['regions alone', { North: plus(a, d), South: plus(b, c) }],
    ['a region of one county', { North: plus(a, b, d), South: c }],
    ['a union of a nation and a neighbour', { Nation: plus(a, b, c), Union: plus(a, b, c, d) }],
  ])('does not add %s to their parts', async (_, totals) => {
    const reading = await read(rows('area', { ...totals, ...leaves }), { place: 'all' });
    expect(reading.observations.cases.map(({ value }) => value)).toEqual(plus(a, b, c, d));
    expect(said(reading)).toMatch(/the sum of|sums of/);
  });

  it('knows a total that also holds cases of no known place', async () => {
    const nation = plus(a, b, c, d).map((value) => value + 20);
    expect(await caseValues(rows('area', { ...leaves, Nation: nation }), { place: 'all' })).toEqual(nation);
  });

  const counties = { 'Lane,Oregon': a, 'Union,Oregon': b, 'Union,Ohio': c, 'Ohio,Kentucky': d };
  it.each(['county,state', 'County Name,State', 'Admin2,Province_State', 'Landkreis,Bundesland'])(
    'adds counties up to their state under %s',
    async (header) => {
      const file = rows(header, counties);
      expect(await caseValues(file, { place: 'Oregon' })).toEqual(plus(a, b));
      expect(await caseValues(file, { place: 'all' })).toEqual(plus(a, b, c, d));
      await expect(read(file, { place: 'Union' })).rejects.toThrow(
        '2 places are called "Union": "Union, Oregon"; "Union, Ohio"',
      );
      expect(await caseValues(file, { place: 'Union, Ohio' })).toEqual(c);
    },
  );

  it('says when a county has the name of a state, and lists namesakes apart', async () => {
    const file = await open(rows('county,state', counties));
    expect(said(file.select({ place: 'Ohio' }))).toContain('For the larger place of that name');
    expect(file.places().map(({ place }) => place)).toEqual(['Lane', 'Union, Oregon', 'Union, Ohio', 'Ohio']);
  });

  it.each(['', 'Total'])('takes a row whose county is %j for its state, and so on upward', async (mark) => {
    const file = rows('county,state', {
      ...counties,
      [`${mark},Oregon`]: plus(a, b),
      [`${mark},${mark}`]: plus(a, b, c, d),
    });
    expect(await caseValues(file, { place: 'Oregon' })).toEqual(plus(a, b));
    expect(await caseValues(file, { place: 'all' })).toEqual(plus(a, b, c, d));
  });

  it('keeps one place whole when it moves to another region', async () =>
    expect(
      await caseValues(
        csv(
          'date,county,region,total_cases',
          running(a),
          (value, date, i) => `${date},Lane,${i < 9 ? 'East' : 'West'},${value}`,
        ),
        { place: 'Lane' },
      ),
    ).toEqual(a));

  it('gives the share that a sum holds while a place has not yet reported, but for a slight or an occasional one', async () => {
    const { observations, completeness } = await read(rows('area', { A: a.slice(0, -3), B: b }), { place: 'all' });
    expect(listed(observations.cases).slice(-4)).toEqual(
      [17, 18, 19, 20].map((i) => `${day(i)} ${b[i] + (i < 18 ? a[i] : 0)}`),
    );
    const share = expect.closeTo(sum(b.slice(4, 18)) / sum(plus(a, b).slice(4, 18)), 2);
    expect(completeness.cases).toEqual(
      observations.cases
        .slice(-3)
        .map(({ day }) => ({ day, share, cause: expect.stringMatching(/"A".*not reported/) })),
    );
    const others = {
      Slight: a.slice(0, -3).map(() => 1),
      Occasional: b.map((value, i) => (i % 9 ? undefined : value)),
    };
    expect((await read(rows('area', { A: a, ...others }), { place: 'all' })).completeness).toEqual({});
  });
});

describe('a line list', () => {
  const file = `Case,Name,Onset,District\n${['02', '02', '05', 'unknown', '02', '06', '6th'].map((onset, i) => `${i + 1},N${i},${/^\d\d$/.test(onset) ? `2024-01-${onset}` : onset},${i === 5 ? 'East' : 'West'}\n`).join('')}`;
  const columns = { date: 'Onset' };

  it('is counted by its rows, with zeros between them and to the end of the file', async () => {
    const reading = await read(file, { options: { columns, counts: 'rows' } });
    expect(reading.observations.cases.map(({ value }) => value)).toEqual([3, 0, 0, 1, 1]);
    expect(said(reading)).toContain('2 row(s) with no readable date');
    expect(await caseValues(file, { options: { columns, counts: 'rows' }, place: 'West' })).toEqual([3, 0, 0, 1, 0]);
  });

  it('is suggested when its numbers are not counts', () =>
    expect(read(file.replace('6th', ''), { options: { columns } })).rejects.toThrow('"counts" (or --counts) to rows'));
});

describe('suppressed cells', () => {
  it.each([
    ['<5', 2, '0 to 8'],
    ['1-4', 2, '2 to 8'],
    ['<= 10', 5, '0 to 20'],
  ])('%s is blank as published, and the middle of its range to the fit', async (mark, middle, amount) => {
    const file = await open(csv('date,new_cases', [mark, 17, mark, 12]));
    const reading = file.select();
    expect(reading.observations.cases.map(({ value }) => value)).toEqual([middle, 17, middle, 12]);
    expect(said(reading)).toMatch(new RegExp(`2 of the 4 cells .* suppressed .* ${amount} cases, beside the 29`));
    expect(listed(file.select({}, { asPublished: true }).observations.cases)).toEqual([`${day(1)} 17`, `${day(3)} 12`]);
  });

  it.each(['-99', '-9999', '-1', '*'])('%s adds nothing to a sum, and is no running total', async (mark) => {
    const hidden = d.map((value, i) => (i % 3 ? value : mark));
    const reading = await read(rows('area', { A: a, D: hidden }), { place: 'all' });
    expect(reading.observations.cases.map(({ value }) => value)).toEqual(
      plus(
        a,
        d.map((value, i) => (i % 3 ? value : 0)),
      ),
    );
    expect(said(reading)).toContain(`suppressed ("${mark}")`);
    expect(await caseValues(csv('date,total_cases', [mark, mark, mark, 6, 9]))).toEqual([6, 3]);
  });

  it('gives a day on which a large place is withheld as reported, and as lacking an unknown share', async () => {
    const { observations, completeness } = await read(rows('area', { A: a.with(4, '-99'), B: b }), { place: 'all' });
    expect(observations.cases.map(({ value }) => value)).toEqual(plus(a.with(4, 0), b));
    expect(completeness.cases).toEqual([
      { day: observations.cases[4].day, cause: expect.stringContaining('suppressed') },
    ]);
  });

  it('says when a large part is blank', async () =>
    expect(
      said(await read(rows('age', { young: a.with(4, 'NA'), old: b }), { options: { sumOver: ['age'] } })),
    ).toMatch(/too low.*line 10/));

  it('keeps -99 as a correction among other corrections', async () =>
    expect(await caseValues(csv('date,new_cases', [300, -99, 280, -12, -40]))).toEqual([300, -99, 280, -12, -40]));
});

describe('thousands', () => {
  it.each([
    ['date,new_cases\n2024-01-01,"1,200"\n2024-01-02,"1,350"\n'],
    ['fecha;casos_nuevos;fallecidos_nuevos\n2024-01-01;1.200;12\n2024-01-02;1.350;9\n'],
    ['fecha,casos_nuevos\n2024-01-01,1.200\n2024-01-02,1350\n'],
  ])('are read in %j, and said to be', async (file) => {
    const reading = await read(file);
    expect([total(reading.observations.cases), said(reading)]).toEqual([
      2550,
      expect.stringContaining('read as thousands'),
    ]);
  });

  it('stay ambiguous under an English header with points', () =>
    expect(read('date,new_cases,new_deaths\n2024-01-01,1.200,3\n')).rejects.toThrow('"decimal"'));
});
