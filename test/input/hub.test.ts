import { mkdirSync, readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { toDate } from '../../src/base/dates.js';
import { checkModelName } from '../../src/core/publish/hub/metadata.js';
import { roundOn } from '../../src/core/publish/hub/rounds.js';
import { isMain } from '../../src/core/publish/hub/submission.js';
import { targetsOf } from '../../src/core/publish/hub/targets.js';
import { readHub } from '../../src/input/hub.js';
import { cli, ok } from '../support/cli.js';
import { real, scratch, withRealData, write } from '../support/files.js';
import { answer, startFeedServer } from '../support/server.js';
import { tasksFor } from '../support/weekly.js';

const server = await startFeedServer();
afterAll(() => server.close());

const schema = {
  properties: {
    team_abbr: { pattern: '^[a-zA-Z0-9_+]+$', maxLength: 8 },
    model_abbr: { pattern: '^[a-z]+$' },
    model_version: {},
    license: { description: 'The terms\nof use', enum: ['CC0-1.0', 'ODbL'] },
    model_contributors: { items: { required: ['name', 'email'] } },
    methods: { maxLength: 200 },
    website_url: {},
  },
  required: ['team_abbr', 'model_abbr', 'license', 'model_contributors', 'methods'],
};
const commented = JSON.stringify(
  { schema_version: 'https://example.org/a//b', ...tasksFor('wk inc flu hosp') },
  null,
  2,
)
  .replace('"rounds"', '// "old": [\n/* a note */ "rounds"')
  .replace('"reference_date",', '"reference_date", // a Saturday');
const FILES = {
  'hub-config/admin.json': JSON.stringify({ timezone: 'US/Eastern', file_format: ['csv', 'parquet'] }),
  'hub-config/model-metadata-schema.json': JSON.stringify(schema),
  'hub-config/validations.yml': `default:
  validate_model_data:
    other: { fn: opt_check_tbl_counts_lt_popn, args: { targets: !expr list() } }
    weeks: { fn: opt_check_tbl_horizon_timediff, args: { t0_colname: reference_date } }`,
  'supporting-files/forecasting_weeks.csv': 'origin_date,horizon,target_end_date\n2024-01-13,-1,2024-01-06\n',
  'model-metadata/team-old.yaml': 'team_abbr: team',
  'hub-config/tasks.json': commented,
};
for (const folder of ['hub-config', 'supporting-files', 'model-metadata'])
  mkdirSync(scratch(`hub/${folder}`), { recursive: true });
const clone = Object.entries(FILES)
  .map(([path, text]) => write(`hub/${path}`, text))
  .at(-1);
const served = Object.entries(FILES)
  .map(([path, text]) => server.serve(`/main/${path}`, text))
  .at(-1);

it.each([
  ['a clone', clone],
  ['a server', served],
])('reads tasks with comments, and the files beside them, from %s', async (_, source) => {
  expect(await readHub(source, 'team-old')).toMatchObject({
    tasks: { rounds: [{ round_id: 'reference_date' }] },
    timeZone: 'US/Eastern',
    formats: ['csv', 'parquet'],
    metadataSchema: { required: schema.required },
    horizons: { countedFrom: 'reference_date', calendar: [{ round: '2024-01-13', horizon: -1, end: '2024-01-06' }] },
    hasMetadata: true,
    warnings: [],
  });
  expect((await readHub(source, 'team-new')).hasMetadata).toBe(false);
});

it('goes on without a file that is absent, and warns of one that cannot be read', async () => {
  const alone = server.serve('/alone/tasks.json', commented);
  expect(await readHub(alone, 'a-b')).toMatchObject({ horizons: {}, hasMetadata: undefined, warnings: [] });
  server.serve('/alone/admin.json', '{"timezone": "Mars/Olympus"}');
  expect((await readHub(alone, 'a-b')).warnings).toEqual([expect.stringMatching(/admin.json could not be read.*Mars/)]);
});

it('names what is wrong with a file of tasks', async () => {
  await expect(readHub(write('tasks.json', '<html>'), 'a-b')).rejects.toThrow('is not JSON');
  await expect(readHub(write('tasks.json', '{}'), 'a-b')).rejects.toThrow('"rounds" is missing');
});

it.each([
  ['mine', 'TEAM-NAME'],
  ['../a-b', 'TEAM-NAME'],
  ['a-b-c', 'TEAM-NAME'],
  ['a+b-c', 'TEAM-NAME'],
  ['ninechars-c', 'allows 8 characters in team_abbr'],
  ['team-Upper', 'wants model_abbr to match'],
])('refuses the name %s', (model, cause) => expect(() => checkModelName(model, schema)).toThrow(cause));

it("drafts the metadata that a hub requires, with no services, and never over a team's own", async () => {
  const draft = (model) => ['export', '--hub', served, '--model', model, '--draft-metadata', scratch('drafts')];
  expect(await ok(draft('team-new'))).toBe(`${scratch('drafts/team-new.yml')}\n`);
  const text = readFileSync(scratch('drafts/team-new.yml'), 'utf8');
  expect(parse(text)).toEqual({
    team_abbr: 'team',
    model_abbr: 'new',
    license: null,
    model_contributors: [{ name: null, email: null }],
    methods: expect.stringMatching(/^.{50,200}$/),
    model_version: expect.stringMatching(/^\d+\.\d+\.\d+$/),
  });
  expect(text).toContain('# The terms of use (CC0-1.0 or ODbL)\nlicense:');
  expect((await cli(draft('team-new'))).stderr).toContain('exists already');
  expect((await cli(draft('ninechars-new'))).stderr).toContain('allows 8 characters');
});

withRealData("the hubs' own tasks", () => {
  it.each([
    ['us-flu-2024-25', '2025-01-11', 'wk inc flu hosp', 'influenza', '0 2025-01-11', '3 2025-02-01'],
    ['us-covid-2024-25', '2025-01-11', 'wk inc covid hosp', 'covid-19', '0 2025-01-11', '3 2025-02-01'],
    ['eu-covid-2024-25', '2024-10-30', 'hospital admissions', 'covid-19', '1 2024-10-27', '4 2024-11-17'],
  ])('of %s ask for one weekly count', async (folder, round, id, pathogen, first, last) => {
    const { tasks } = await readHub(real(`weekly/${folder}/as-published/tasks.json`), 'a-b');
    const main = targetsOf(roundOn(tasks, round)).filter(isMain);
    const [targets, shares] = [true, false].map((isCount) =>
      main.filter(({ series }) => (series !== 'levels') === isCount),
    );
    expect(shares).toMatchObject(id.startsWith('wk') ? [{ id: id.replace('hosp', 'prop ed visits'), pathogen }] : []);
    expect(targets).toMatchObject([{ id, pathogen, series: 'admissions' }]);
    const weeks = targets[0].weeks.map(({ horizon, end }) => `${horizon} ${toDate(end)}`);
    expect(weeks).toEqual([first, expect.any(String), expect.any(String), last]);
  });
});

it('does not go on without a file that is only out of reach', async () => {
  server.serve('/down/hub-config/admin.json', answer(503));
  await expect(readHub(server.serve('/down/hub-config/tasks.json', commented), 'a-b')).rejects.toMatchObject({
    kind: 'unavailable',
  });
});
