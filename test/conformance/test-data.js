import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../support/process.js';

const folder = resolve(ROOT, process.env.RAI_TEST_DATA ?? '../shared/data');

/** A path within the public test data, which is not part of this repository. */
export function testData(path) {
  const full = join(folder, path);
  if (!existsSync(full)) throw new Error(`${full} is missing. Set RAI_TEST_DATA to the folder of public test data.`);
  return full;
}

/** Without its byte-order mark. */
export const textOf = (path) => readFileSync(testData(path), 'utf8').replace(/^\ufeff/, '');

/** The rows under a TSV file's heading. With none, a test that loops over them would pass unseen. */
export function rowsOf(path) {
  const [, ...lines] = textOf(path).trim().split('\n');
  if (lines.length === 0) throw new Error(`${path} has no rows.`);
  return lines.map((line) => line.trim().split('\t'));
}
