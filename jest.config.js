import { readdirSync } from 'node:fs';
import { ON_POSTGRES, ON_SQLITE } from './test/e2e/by-database.js';

const byDatabase = process.env.TEST_DATABASE_URL ? ON_POSTGRES : ON_SQLITE;
// Each end-to-end spec starts servers, so all of them run only when the command line names that folder.
const endToEnd = process.argv.some((argument) => argument.includes('e2e')) ? '*' : `{${byDatabase.join()}}`;

/** End-to-end tests start the built server as a process; unit tests import the source. */
export default {
  testMatch: [
    '<rootDir>/{apps,libs}/**/*.spec.ts',
    '<rootDir>/test/rules/*.spec.js',
    `<rootDir>/test/e2e/${endToEnd}.spec.js`,
  ],
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/generated'],
  testEnvironment: '<rootDir>/test/support/warm-environment.js',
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
