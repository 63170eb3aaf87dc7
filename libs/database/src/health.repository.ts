import { Injectable } from '@nestjs/common';
import { Database } from './database.js';

@Injectable()
export class HealthRepository {
  constructor(private readonly database: Database) {}

  /** Reads a table, as a server that answers `SELECT 1` may still have lost the database. */
  async ask(): Promise<void> {
    await this.database.select({ sql: 'SELECT COUNT(*) AS "applied" FROM "migration"' });
  }
}
