import { hasAdministrator, hasHadFirstRun } from '#access';
import { SiteKeys } from '#api';
import { AuditKeys, KeyRegisterService, openFaults } from '#audit';
import { countPendingMigrations, type Database, databaseAdvice } from '#database';
import { KeyRing, type Settings } from '#platform';
import { fail, type Finding, ok, warn } from './finding.js';

const NOT_YET = 'There is none yet. The first start makes it.';

export async function checkDatabase(database: Database): Promise<Finding[]> {
  const advice = await databaseAdvice(database);
  return [
    ok(`Connected, with the driver ${database.dataSource.options.type}.`),
    ...(advice ? [(advice.isGrave ? fail : warn)(advice.text)] : []),
  ];
}

export async function checkMigrations(database: Database): Promise<Finding> {
  const pending = await countPendingMigrations(database);
  return pending === 0 ? ok('All are applied.') : fail(`${pending} not applied. Back up, then run rai migrate.`);
}

export async function checkAuditKey(database: Database, settings: Settings): Promise<Finding[]> {
  const fault = await new SiteKeys(database, settings).auditProblem();
  if (fault) return [fail(fault)];
  const keys = AuditKeys.find(settings);
  if (!keys) return [ok(NOT_YET)];
  await new KeyRegisterService(database).refresh(keys);
  const losses = [...keys.losses].map(([id, { position }]) =>
    warn(`Key ${id} was given up as lost, so what it signed up to seal ${position} cannot be verified.`),
  );
  return [ok('No key of this log is missing.'), ...losses];
}

export async function checkKeyRing(database: Database, settings: Settings): Promise<Finding> {
  const fault = await new SiteKeys(database, settings).ringProblem();
  return fault ? fail(fault) : ok(new KeyRing(settings).isAbsent ? NOT_YET : 'No key of this database is missing.');
}

/** Reports what the servers' checks have found, and verifies nothing itself. */
export async function checkAuditFaults(database: Database, settings: Settings): Promise<Finding[]> {
  const keys = AuditKeys.find(settings);
  if (!keys || (await new KeyRegisterService(database).missing(keys)).length > 0) return [];
  const open = await openFaults(database, keys);
  return [open[0] ? fail(`${open.length} fault(s) are not acknowledged. ${open[0].text}`) : ok('No fault is open.')];
}

export async function checkAdministrator(database: Database): Promise<Finding> {
  if (!(await hasHadFirstRun(database))) return ok(NOT_YET);
  return (await hasAdministrator(database))
    ? ok('One can sign in.')
    : fail('None is active and has a password. See rai user.');
}
