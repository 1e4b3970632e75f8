import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const SLOWEST = /papers|embedded|faults|backtest|rounds|weekly.services/;

/** Starts the slowest files first, so that none is left to run alone at the end. */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return files.toSorted((a, b) => Number(SLOWEST.test(b.moduleId)) - Number(SLOWEST.test(a.moduleId)));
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
    return /^(src|workflows|activities|scripts)\//.test(path) ? join(import.meta.dirname, 'dist', path) : undefined;
  },
};

export default defineConfig({
  plugins: [builtSources],
  test: {
    include: ['test/**/*.test.ts'],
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
