import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { addDays, nextSaturday, toDate, toDay } from '../../../../src/base/dates.js';
import { cli, ok, parseCsv } from '../../../support/cli.js';
import { scratch, TODAY, write } from '../../../support/files.js';
import { useStack } from '../../../support/stack.js';
import { CODES, hubFile, POPULATIONS, seasons, tasksFor } from '../../../support/weekly.js';

const stack = useStack();

it('submits without a place that has long stopped, even if it is broken, but waits for one that has just broken', async () => {
  const [winter, last] = ['2024-01-06', toDate(nextSaturday(toDay(TODAY) - 1) - 7)];
  const moved = (text) => text.replace(/\d{4}-\d\d-\d\d/g, (date) => addDays(date, toDay(last) - toDay(winter)));
  const places = seasons()
    .slice(0, 4)
    .map((counts, i) => counts.filter(({ day }) => day <= toDay(winter) - (i === 3 ? 70 : 0)).slice(-60));
  const release = (more, broken) => {
    const revised = places.map((counts) => counts.with(-1, { ...counts.at(-1), value: counts.at(-1).value + more }));
    return stack.feeds.serve(
      '/group.csv',
      moved(hubFile(revised)).replace(new RegExp(`(,Place ${broken},)\\d+\n`), '$1many\n'),
    );
  };
  const table = places.map((_, i) => `Place ${CODES[i]},${CODES[i]},${POPULATIONS[i]}\n`).join('');
  const settings = { id: 'sim', pathogen: 'influenza', feed: release(0, 'none') };
  const group = write(
    'group.json',
    JSON.stringify({ ...settings, places: write('places.csv', `name,code,population\n${table}`) }),
  );
  const [hub, out] = [write('tasks.json', moved(JSON.stringify(tasksFor('wk inc flu hosp')))), scratch('out')];
  const flags = ['--hub', hub, '--model', 'team-model', '--out', out];
  await ok(['schedule', 'create', group, '--watch', '5s', ...flags]);
  const batch = async (count) => {
    const alerts = () => stack.sql(`select text from alerts where kind = 'batch' order by created_at`);
    await expect.poll(alerts).toHaveLength(count);
    return (await alerts()).at(-1).text;
  };
  const submitted = () => [
    ...new Set(parseCsv(readFileSync(`${out}/${readdirSync(out)[0]}`, 'utf8')).map((row) => row.location)),
  ];
  const told = `1 place(s) stopped reporting long before this round, and are left out: Place 03 (${addDays(last, -70)}).`;

  expect(await batch(1)).toContain(told);
  expect(submitted()).toEqual(['00', '01', '02']);
  expect((await cli(['export', ...flags])).stderr).toContain(told);

  rmSync(out, { recursive: true });
  release(20, '01');
  expect(await batch(2)).toContain('No submission was written: sim-place-01 is quarantined.');
  expect(existsSync(out)).toBe(false);

  release(30, '03');
  expect(await batch(3)).toContain(told);
  expect(submitted()).toEqual(['00', '01', '02']);
}, 300_000);

const exportOf = (...regions) => {
  const hub = write('fixed.json', JSON.stringify(tasksFor('wk inc flu hosp')));
  return cli(['export', ...regions, '--hub', hub, '--round', '2024-01-13', '--model', 'a-b', '--out', scratch('one')]);
};

it('submits the forecast of a few days of counts, but no flat line', async () => {
  const feed = `date,new_admissions\n${[1, 2, 3, 4, 5, 6].map((day) => `2024-01-0${day},${50 + (day % 3)}\n`).join('')}`;
  await stack.add('young', feed, { pathogen: 'influenza', code: '09' });
  await stack.client.run('young');
  const [{ method, run_id }] = await stack.client.forecast('young', { target: 'admissions' });
  expect([method, (await exportOf('young')).code]).toEqual(['statistical', 0]);
  // The flat line stands in only where the network has broken.
  await stack.sql(`update refit.bands set method = 'baseline' where run_id = ${run_id}`);
  expect(await exportOf('young')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('a flat line is not submitted'),
  });
});

it("takes a region without a pathogen for the hub's only if it names the target", async () => {
  const file = hubFile([
    seasons()[0]
      .filter(({ day }) => day <= toDay('2024-01-06'))
      .slice(-60),
  ]);
  const settings = { pathogen: undefined, population: undefined, place: '00', code: '08' };
  await stack.add('unnamed', file, settings);
  await stack.client.run('unnamed');
  expect(await exportOf('unnamed')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no place for unnamed.*"hubTarget"/),
  });
  await stack.add('unnamed', file, { ...settings, hubTarget: 'wk inc flu hosp' });
  expect(await exportOf('unnamed')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('fallback') });
});
