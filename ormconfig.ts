import { existsSync } from 'node:fs';
import { createDataSource } from '#database';
import { readSettings } from '#platform';

// TypeORM's command line uses the same database as `npm run start:dev`.
if (existsSync('.env')) process.loadEnvFile();

/** For TypeORM's own command line: `npm run migration:show`, or `npm run typeorm -- COMMAND`. */
export default await createDataSource(readSettings(process.env));
