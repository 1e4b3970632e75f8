import { chmodSync, writeFileSync } from 'node:fs';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { packagePath } from '../base/package.js';

// Part of `npm run build`: bundling takes seconds, which no worker should spend at start-up.
const { code } = await bundleWorkflowCode({
  workflowsPath: packagePath('dist/workflows/index.js'),
  // Loaded once for all workflows, and not once for each. They hold no state.
  preloadModules: [packagePath('dist/workflows/index.js')],
  logger: new DefaultLogger('ERROR'),
});
writeFileSync(packagePath('dist/workflow-bundle.js'), code);
chmodSync(packagePath('dist/src/cli/main.js'), 0o755);
