export default {
  testMatch: ['<rootDir>/*.spec.js'],
  testEnvironment: '../support/warm-environment.js',
  transform: {},
  maxWorkers: 2,
  testTimeout: 120_000,
};
