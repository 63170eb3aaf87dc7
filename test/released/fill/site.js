import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { asAdmin } from '../../support/api.js';
import { createDatabase, engineOf } from '../../support/database.js';
import { eventually } from '../../support/eventually.js';
import { factories } from '../../support/factories.js';
import { fhirOf } from '../../support/fhir.js';
import { serve } from '../../support/process.js';
import { receiver } from '../../support/receiver.js';
import { clockAt } from '../clock.js';
import { mustRun } from '../command.js';
import { pathIn } from '../releases.js';
import { KEY_FILES, snapshots } from '../snapshot.js';
import { fillAccess } from './access.js';
import { fillCare } from './care.js';
import { leaveDeliveryPending, subscribe } from './events.js';
import { fillFeed } from './feed.js';
import { fillLab } from './lab.js';
import { fillRecord } from './record.js';
import { fillSync } from './sync.js';

/** The cases' dates are chosen so that on this day one assessment is due and others are overdue. */
const WRITTEN_ON = Date.parse('2027-01-01T09:00:00Z');

/** Fills a new site through the API and the command line, saves it, and gives the ids and secrets that it handed out. */
export async function writeSite(release, serverUrl) {
  const engine = engineOf(serverUrl);
  const database = await createDatabase(serverUrl);
  const { dataDir } = database;
  const partner = await receiver();
  const clock = clockAt(WRITTEN_ON);
  const env = { ...database.env, ...clock.env, RAI_OUTBOUND_ALLOW: partner.host };
  const command = (args, more) => mustRun(args, { ...env, ...more });
  for (const name of KEY_FILES)
    writeFileSync(join(dataDir, name), `test-only-${name}-that-protects-nothing-real\n`, { mode: 0o600 });
  let server;
  try {
    server = await serve(env);
    const admin = await asAdmin(server.url);
    const facts = { partner: partner.url, ids: {}, secrets: {}, links: {} };
    const site = {
      ...facts,
      url: server.url,
      admin,
      fhir: fhirOf(admin),
      make: factories(admin),
      create: (resource, body) => admin.must('POST', `/v2/${resource}`, body),
      partner,
      clock,
      command,
      dataDir,
    };
    await subscribe(site);
    await emptied(database, 'audit_pending');
    const archive = join(dataDir, 'audit-archive');
    const before = new Date(clock.now()).toISOString();
    for (const fill of [fillCare, fillAccess, fillSync, fillFeed, fillRecord, fillLab]) await fill(site);
    await command(['audit', 'archive', '--before', before, archive]);
    await leaveDeliveryPending(site);
    await emptied(database, 'outbox');
    await emptied(database, `delivery WHERE status = 'pending' AND hook_id <> '${facts.ids.pausedWebhook}'`);
    await server.stop();

    facts.checkpoint = /Checkpoint: (\S+)/.exec(await command(['audit', 'verify', '--archive', archive]))[1];
    facts.written_at = new Date(clock.now()).toISOString();
    cpSync(archive, pathIn(release, `${engine}/audit-archive`), { recursive: true });
    await snapshots[engine].save(release, database, env);
    return facts;
  } finally {
    await server?.stop();
    await partner.close();
    await database.drop();
  }
}

/** Waits for background work to end. It asks the database, as asking the API would fill the audit log. */
function emptied(database, rows) {
  return eventually(async () => {
    if ((await database.query(`SELECT 1 FROM ${rows}`)).length > 0) throw new Error(`Rows are left in ${rows}.`);
  });
}
