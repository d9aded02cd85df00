// Jest's ESM mode does not work on Node 20, so sources and the ESM-only packages are compiled to CommonJS.
export const compiled = {
  transform: {
    '\\.[jt]s$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
        module: { type: 'commonjs' },
      },
    ],
  },
  transformIgnorePatterns: [
    '^(?!.*/node_modules/(@nestjs|jose|cookie|set-cookie-parser|path-to-regexp)/).*/node_modules/',
  ],
  moduleNameMapper: {
    '^#lib/(.*)$': '<rootDir>/libs/$1/src/index.ts',
    '^#app/(.*)$': '<rootDir>/apps/$1/src/index.ts',
    '^#domain/(.*)$': '<rootDir>/apps/$1/src/domain/index.ts',
    '^#migrations$': '<rootDir>/migrations/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  // In Jest's sandbox each use of a global is a slow call.
  sandboxInjectedGlobals: ['Array', 'BigInt', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Set', 'String'],
};

export default {
  // Longer than any wait inside a test, which can say what it was waiting for.
  testTimeout: 600_000,
  // One more than a small machine has cores, as an integration test often waits.
  maxWorkers: 3,
  testSequencer: '<rootDir>/test/support/longest-first.cjs',
  projects: [
    { ...compiled, displayName: 'unit', testMatch: ['<rootDir>/test/{unit,conformance}/**/*.test.js'] },
    {
      ...compiled,
      displayName: 'integration',
      testMatch: ['<rootDir>/test/integration/**/*.test.js'],
      globalSetup: '<rootDir>/test/support/global-setup.cjs',
      globalTeardown: '<rootDir>/test/support/global-teardown.cjs',
    },
  ],
};
