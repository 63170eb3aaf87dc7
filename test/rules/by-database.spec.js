import { readdirSync, readFileSync } from 'node:fs';
import { ON_POSTGRES, ON_SQLITE } from '../e2e/by-database.js';
import { ROOT } from '../support/process.js';

const BY_DATABASE = [...ON_SQLITE, ...ON_POSTGRES];
const specs = readdirSync(`${ROOT}test/e2e`).flatMap((file) => /^(.*)\.spec\.js$/.exec(file)?.[1] ?? []);

it('names only specs that exist', () => {
  expect(specs).toEqual(expect.arrayContaining(BY_DATABASE));
});

it('names every spec that asks which database it runs on', () => {
  const asking = specs.filter((name) => /\bENGINE\b/.test(readFileSync(`${ROOT}test/e2e/${name}.spec.js`, 'utf8')));
  expect(BY_DATABASE).toEqual(expect.arrayContaining(asking));
});
