import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const OF_PRODUCTS = ['test/integration/{products,walk}/**/*.test.ts'];
const PATIENT = { testTimeout: 180_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    // The default leaves a core idle, and these tests spend much of their time waiting.
    maxWorkers: Math.max(3, availableParallelism()),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/integration/**'],
          // Loading the service anew for each file would take a fifth of the run.
          isolate: false,
          restoreMocks: true,
          unstubEnvs: true,
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'integration',
          include: ['test/integration/**/*.test.ts'],
          exclude: OF_PRODUCTS,
          // Databases, browsers and compilers each want the whole of a small machine.
          fileParallelism: false,
          ...PATIENT,
        },
      },
      {
        test: {
          name: 'products',
          include: OF_PRODUCTS,
          // A product answers one request at a time, and so uses one core.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          ...PATIENT,
        },
      },
    ],
  },
});
