import { jsonIn, RELEASES } from '../released/releases.js';
import { schemaAfter, sqlServerStatementsUpTo } from '../released/schema.js';
import { ENGINE } from '../support/database.js';

// Release 1 queued work on the data of earlier builds. An empty database has none, and so needs no such rows.
const QUEUED_WORK = /^ROW (care_backfill|fhir_reindex) /;

// A site that has run a migration never runs it again, so a change to one would leave old and new sites unlike.
describe.each(RELEASES)('the migrations of release %s', (release) => {
  const released = jsonIn(release, 'schema.json');
  const expected = (engine) => released[engine].filter((line) => !QUEUED_WORK.test(line));

  // SQL Server's own catalogue has not been recorded. Its statements are held below.
  (ENGINE === 'mssql' ? it.skip : it)('make the schema and the rows that they made then', async () => {
    expect(await schemaAfter(released.last, process.env.TEST_DATABASE_URL)).toEqual(expected(ENGINE));
  });

  it('send SQL Server the statements that they sent then', async () => {
    expect(await sqlServerStatementsUpTo(released.last)).toEqual(expected('mssql'));
  });
});
