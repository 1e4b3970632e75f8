import { Context } from '@temporalio/activity';
import { beforeAll, expect, it } from 'vitest';
import { parseRegion } from '../../src/core/region/schema.js';
import { saveRegions } from '../../src/store/regions.js';
import { useStack } from '../support/stack.js';

/** The workflows that refitted each region. The runs themselves are left out, since 530 would take a minute. */
const workflowsOf = new Map();
const stack = useStack({
  adapt: (activities) => ({
    ...activities,
    async refitAtOnce({ region }) {
      workflowsOf.set(region, [...(workflowsOf.get(region) ?? []), Context.current().info.workflowExecution]);
      return { result: { outcome: 'published', steps: [] }, alerts: [] };
    },
  }),
});
const regions = Array.from({ length: 530 }, (_, i) => parseRegion({ name: `Town ${i}`, population: 5000 }));

beforeAll(async () => saveRegions(await stack.services.database(), regions));

async function childrenOf(options) {
  workflowsOf.clear();
  const { published } = await stack.client.runAll({ asOf: '2021-06-01', ...options });
  const workflows = [...workflowsOf.values()].flat();
  expect([workflowsOf.size, workflows.length]).toEqual([published, published]);
  return { published, children: new Set(workflows.map(({ workflowId }) => workflowId)).size };
}

it('divides each page of a large batch among as many children as run at once', async () => {
  // A page of 500 regions has 24 children of up to 21, and the last 30 regions have 15 children of two.
  expect(await childrenOf({})).toEqual({ published: 530, children: 39 });
  expect(await childrenOf({ concurrency: 2 })).toEqual({ published: 530, children: 7 });
});

it('gives each region of a smaller batch a workflow of its own', async () => {
  expect(await childrenOf({ regions: regions.slice(0, 26).map(({ id }) => id) })).toEqual({
    published: 26,
    children: 26,
  });
});
