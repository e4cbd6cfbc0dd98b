import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/browser/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    testTimeout: 240_000,
    expect: { poll: { timeout: 60_000 } },
  },
});
