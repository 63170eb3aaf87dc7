import type { DataSource } from 'typeorm';
import type { Settings } from '#platform';
import type { Dialect } from './dialect.js';
import { postgres } from './postgres.js';
import { sqlServer } from './sql-server.js';
import { sqlite } from './sqlite.js';

export function dialectFor({ databaseUrl }: Settings): Dialect {
  if (!databaseUrl) return sqlite;
  return databaseUrl.startsWith('mssql:') ? sqlServer : postgres;
}

export function dialectOf({ options }: DataSource): Dialect {
  if (options.type === 'mssql') return sqlServer;
  return options.type === 'postgres' ? postgres : sqlite;
}
