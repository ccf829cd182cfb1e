import { defineConfig } from 'vitest/config';

/** These replace a module, so they need the server loaded afresh. */
const MOCKING = ['test/access/sign-in.test.ts'];

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.ts'],
    // Much of a test's time goes in waiting for a peer, so two cores keep three files busy.
    maxWorkers: 3,
    unstubEnvs: true,
    projects: [
      // Loading the server takes longer than most files' tests, and it keeps no state outside an archive's context.
      { extends: true, test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: MOCKING, isolate: false } },
      { extends: true, test: { name: 'isolated', include: MOCKING } },
    ],
    // Many tests start a server or an independent peer, and must pass on a busy two-core machine.
    testTimeout: 60_000,
    hookTimeout: 120_000,
    teardownTimeout: 30_000,
    expect: { poll: { timeout: 15_000 } },
  },
});
