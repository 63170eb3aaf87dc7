// Saves a site's database with its release, and puts it back into a database of a test's own.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { create, extract } from 'tar';
import { connectPostgres } from '../support/database.js';
import { run } from '../support/process.js';
import { mustRun } from './command.js';
import { pathIn } from './releases.js';

export const KEY_FILES = ['keys', 'audit.key'];

/** SQLite is kept as `rai backup` wrote it, with the keys inside, so a released backup is shown to restore too. */
const sqlite = {
  async save(release, { dataDir }, env) {
    const cwd = join(dataDir, 'backup');
    await mustRun(['backup', cwd], env);
    const file = pathIn(release, 'sqlite/backup.tar.gz');
    await create({ file, cwd, gzip: { level: 9 }, portable: true }, readdirSync(cwd));
  },
  async restore(release, { dataDir }) {
    const cwd = join(dataDir, 'backup');
    mkdirSync(cwd);
    extract({ file: pathIn(release, 'sqlite/backup.tar.gz'), cwd, sync: true });
    await mustRun(['restore', cwd], { RAI_DATA_DIR: dataDir });
  },
};

const postgres = {
  async save(release, { dataDir, env }) {
    const flags = ['--no-owner', '--no-privileges', '--no-comments', '--rows-per-insert=500'];
    const { code, stdout, stderr } = await run('pg_dump', [...flags, env.DATABASE_URL]);
    if (code !== 0) throw new Error(stderr);
    // Only psql knows the commands that start with a backslash, and only some servers know each of the timeouts.
    const sql = stdout.replaceAll(/^(\\(un)?restrict .*|-- Dumped .*|SET \w+_timeout = 0;)\n/gm, '');
    writeFileSync(pathIn(release, 'postgres/dump.sql.gz'), gzipSync(sql, { level: 9 }));
    for (const name of KEY_FILES) copyFileSync(join(dataDir, name), pathIn(release, `postgres/${name}`));
  },
  async restore(release, { dataDir, env }) {
    const client = await connectPostgres(env.DATABASE_URL);
    const sql = gunzipSync(readFileSync(pathIn(release, 'postgres/dump.sql.gz'))).toString();
    await client.query(sql).finally(() => client.end());
    for (const name of KEY_FILES)
      writeFileSync(join(dataDir, name), readFileSync(pathIn(release, `postgres/${name}`)), { mode: 0o600 });
  },
};

export const snapshots = { sqlite, postgres };
