import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const ON_SERVICES = 'test/**/*.services.test.ts';
const AS_DEPLOYED = 'test/deployment.test.ts';
const FROM_RELEASES = 'test/in-flight-upgrades.test.ts';
const SLOWEST = /in-flight|embedded|faults|live-week|weekly.services/;

/** Starts the slowest files first, so that none is left to run alone at the end. Those that share a process come last, together. */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId, project }: TestSpecification): number =>
      project.name !== 'plain' ? Number(!SLOWEST.test(moduleId)) : 2 + Number(!moduleId.includes('/evaluation/'));
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

/**
 * A test that imports a source file gets its build, loaded by Node itself. Vitest's own loader turns every imported
 * name into a getter, which makes the models several times slower.
 */
const builtSources: Plugin = {
  name: 'built-sources',
  enforce: 'pre',
  resolveId(source, importer) {
    if (!importer || !source.startsWith('.')) return undefined;
    const path = relative(import.meta.dirname, resolve(dirname(importer), source));
    return /^(src|workflows|activities|scripts|training)\//.test(path)
      ? join(import.meta.dirname, 'dist', path)
      : undefined;
  },
};

export default defineConfig({
  plugins: [builtSources],
  test: {
    projects: [
      {
        extends: true,
        test: { name: 'services', include: [ON_SERVICES], globalSetup: 'test/support/shared-services.mjs' },
      },
      // These files share their processes, and so the modules that are loaded and the code that V8 has optimised.
      {
        extends: true,
        test: {
          name: 'plain',
          include: ['test/**/*.test.ts'],
          exclude: [ON_SERVICES, AS_DEPLOYED, FROM_RELEASES],
          isolate: false,
        },
      },
      // These need Debian's Postgres and the builds of the released commits, so only .ci/run asks for them.
      { extends: true, test: { name: 'deployment', include: process.env.EPIREFIT_TEST_POSTGRES ? [AS_DEPLOYED] : [] } },
      { extends: true, test: { name: 'releases', include: process.env.EPIREFIT_TEST_RELEASES ? [FROM_RELEASES] : [] } },
    ],
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // One more than CI has cores, since the tests on services spend much of their time waiting.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    // The linter's rule against focused tests takes the package's own `fit` for one, so they are refused here.
    allowOnly: false,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000, interval: 150 }, requireAssertions: true },
  },
});
