export default {
  roots: ['<rootDir>/src', '<rootDir>/test'],
  testMatch: ['<rootDir>/test/**/*.test.ts'],
  // The last two need Chromium and the npm registry: see `test:browser` and `test:install` in package.json.
  testPathIgnorePatterns: ['/fixtures/', '<rootDir>/test/browser/', '<rootDir>/test/package/install'],
  // These have packages and a configuration of their own: see their scripts in package.json.
  modulePathIgnorePatterns: [
    '<rootDir>/test/clients/',
    '<rootDir>/test/mutation/',
    '<rootDir>/test/runners/',
    '<rootDir>/test/runtimes/',
  ],
  // `.ci/run` brings one folder for all its Jest runs, so that the package is packed once.
  ...(!process.env.TEST_RUN_FOLDER && {
    globalSetup: '<rootDir>/test/package/make-run-folder.js',
    globalTeardown: '<rootDir>/test/package/remove-run-folder.js',
  }),
  // By default Jest leaves one core free, which on two cores means no parallel run at all.
  maxWorkers: '100%',
  testSequencer: '<rootDir>/test/slow-first.js',
  testTimeout: 30_000,
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        useESM: true,
        tsconfig: {
          module: 'esnext',
          moduleResolution: 'bundler',
          target: 'ES2022',
          isolatedModules: true,
          esModuleInterop: true,
          experimentalDecorators: true,
          rootDir: '.',
        },
      },
    ],
  },
  moduleNameMapper: {
    '^safer-singletons$': '<rootDir>/src/index.ts',
    '^safer-singletons/(testing|config)$': '<rootDir>/src/$1/index.ts',
    '^safer-singletons/(http|fetch|react)$': '<rootDir>/src/hosts/$1/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};
