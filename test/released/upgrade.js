import { asAdmin } from '../support/api.js';
import { createDatabase, engineOf } from '../support/database.js';
import { serve } from '../support/process.js';
import { receiver } from '../support/receiver.js';
import { clockAt } from './clock.js';
import { jsonIn } from './releases.js';
import { snapshots } from './snapshot.js';

export const A_MINUTE = 60_000;

/**
 * Restores what a release stored and starts today's server on it, `later` milliseconds after it was written.
 * `rows` are the tables as the release left them, and `facts` are the ids and secrets that its users were given.
 */
export async function upgrade(release, serverUrl, later) {
  const engine = engineOf(serverUrl);
  const facts = jsonIn(release, `${engine}/facts.json`);
  const database = await createDatabase(serverUrl);
  const partner = await receiver();
  let server;
  async function end() {
    await server?.stop();
    await partner.close();
    await database.drop();
  }
  try {
    await snapshots[engine].restore(release, database);
    const rows = await database.dump();
    // The port of the partner that the release called is no longer ours. The API would drop a Subscription's sealed
    // headers with its endpoint, so the address is changed in the table.
    await database.query(`UPDATE hook SET url = replace(url, '${facts.partner}', '${partner.url}')`);
    const clock = clockAt(Date.parse(facts.written_at) + later, database.env);
    const env = { ...database.env, ...clock.env, RAI_OUTBOUND_ALLOW: partner.host };
    // These two settings must play no part, as the stored password and secret are the ones to sign in with.
    server = await serve({ ...env, RAI_ADMIN_PASSWORD: '', RAI_BOOTSTRAP_SECRET: '' });
    return { facts, rows, database, env, partner, url: server.url, admin: await asAdmin(server.url), end };
  } catch (error) {
    await end();
    throw error;
  }
}
