import { readdirSync } from 'node:fs';

/** End-to-end tests start the built server as a process; unit tests import the source. */
export default {
  testMatch: ['<rootDir>/{apps,libs}/**/*.spec.ts', '<rootDir>/test/{e2e,rules}/*.spec.js'],
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/generated'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^#package$': '<rootDir>/package.json',
    [`^#(${readdirSync(new URL('libs', import.meta.url)).join('|')})$`]: '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  // Each worker also runs a server or two, and some mostly wait.
  maxWorkers: 3,
  testTimeout: 120_000,
};
