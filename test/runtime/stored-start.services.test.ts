import { expect, it } from 'vitest';
import { openRun } from '../../src/runtime/stored-start.js';
import { train } from '../../src/runtime/training.js';
import { loadRunInput } from '../../src/store/cleaned.js';
import { findTraining } from '../../src/store/trainings.js';
import { useStack } from '../support/stack.js';
import { CODES, POPULATIONS, releaseOf, seasons, weeksTo } from '../support/weekly.js';

const stack = useStack();

it("gives another worker a run's very input, after a later release has come and its training has been pruned", async () => {
  const [places, dates] = [seasons(), weeksTo('2024-01-13', 6)];
  const feed = stack.feeds.serve('/hub.csv', releaseOf(places, dates[0]));
  await stack.client.addRegion({
    id: 'one',
    name: 'One',
    place: CODES[1],
    population: POPULATIONS[1],
    country: 'US',
    pathogen: 'influenza',
    feed,
  });
  const runOn = async (date) => {
    stack.feeds.serve('/hub.csv', releaseOf(places, date));
    await stack.client.run('one');
  };
  for (const date of dates.slice(0, -1)) await runOn(date);
  const database = await stack.services.database();
  const trainer = (request) => train(database, request).then(() => findTraining(database, request));
  const { opened, input } = await openRun(
    database,
    trainer,
    { workflowId: 'w', runId: 'r' },
    { region: 'one', force: true },
  );
  expect([
    input.revisions.admissions.length > 0,
    input.panelForecasts.admissions.companions.others.logs.length > 1,
  ]).toEqual([true, true]);

  await runOn(dates.at(-1));
  await stack.sql('delete from refit.pools');
  const asSent = (value) => JSON.parse(JSON.stringify(value));
  expect(asSent(await loadRunInput(database, opened.runId))).toEqual(asSent(input));
}, 120_000);
