import { existsSync } from 'node:fs';
import { type Database, openDatabase } from '#database';
import type { Settings } from '#platform';
import { fail, type Finding } from '../doctor/finding.js';
import {
  checkAdministrator,
  checkAuditFaults,
  checkAuditKey,
  checkDatabase,
  checkKeyRing,
  checkMigrations,
} from '../doctor/stored.js';
import { checkCertificate, checkFolder, checkModes, checkRedis, checkSettings } from '../doctor/surroundings.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** Prints a line for each finding. Exits with 1 if any is a failure. */
export async function doctor(flags: { sandbox?: boolean }): Promise<void> {
  let settings: Settings;
  try {
    settings = settingsFor(flags);
  } catch (error) {
    return print('settings', failuresIn(error));
  }
  const { dataDir, redis, tls, mllp, publicUrl } = settings;
  const inbox = settings.lab.folder;
  await check('settings', () => checkSettings(settings, Object.keys(process.env)));
  if (existsSync(dataDir)) await check('data folder', () => [checkFolder(dataDir), ...checkModes(dataDir)]);
  if (inbox && existsSync(inbox)) await check('lab folder', () => checkFolder(inbox));
  if (tls) await check('TLS', () => checkCertificate(tls.cert, publicUrl));
  const feed = mllp?.tls;
  if (feed) await check('MLLP TLS', () => checkCertificate(feed.cert));
  if (redis) await check('Redis', () => checkRedis(redis.url));

  const database = await openDatabase(settings, 'inspect').catch((error) => print('database', failuresIn(error)));
  if (database) await checkStored(database, settings).finally(() => database.close());
}

async function checkStored(database: Database, settings: Settings): Promise<void> {
  await check('database', () => checkDatabase(database));
  // The other checks read tables as this release has them.
  if (!(await check('migrations', () => checkMigrations(database)))) return;
  await check('audit key', () => checkAuditKey(database, settings));
  await check('key ring', () => checkKeyRing(database, settings));
  await check('audit log', () => checkAuditFaults(database, settings));
  await check('administrator', () => checkAdministrator(database));
}

/** Returns whether the check passed. A check that throws has failed, and the others still run. */
async function check(
  subject: string,
  look: () => Finding | Finding[] | Promise<Finding | Finding[]>,
): Promise<boolean> {
  const findings = [await Promise.resolve().then(look).catch(failuresIn)].flat();
  print(subject, findings);
  return findings.every(({ level }) => level !== 'FAIL');
}

function failuresIn(error: unknown): Finding[] {
  return (error instanceof Error ? error.message : String(error)).split('\n').map(fail);
}

function print(subject: string, findings: Finding[]): void {
  for (const { level, text } of findings) {
    console.log(`${level.padEnd(4)}  ${subject}: ${text}`);
    if (level === 'FAIL') process.exitCode = 1;
  }
}
