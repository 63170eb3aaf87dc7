import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, Expiry, FILE_MILLISECONDS, newId, startsWith, Vault } from '#database';
import { sha256 } from '#platform';
import type { Entry } from './entry.js';
import { type Line, packLines, unpackLines } from '../reading/line.js';
import { Alias, WaitingLine } from './waiting.entity.js';

const padded = (number: number): string => String(number).padStart(10, '0');
const nameIn = (jobId: string, name: string): string => sha256(`${jobId} ${name}`);

export const waitingIdOf = (jobId: string, { source, ordinal }: Line): string =>
  `${jobId}/${padded(source)}/${padded(ordinal)}`;

/** Stores an import's waiting lines and aliases. They are in tables so that memory does not grow with the input. */
@Injectable()
export class WaitingRepository {
  private readonly waitingLines = this.database.repository(WaitingLine);

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
    expiry: Expiry,
  ) {
    expiry.sweeps(WaitingLine);
    expiry.sweeps(Alias);
  }

  async add(jobId: string, entries: Entry[]): Promise<void> {
    const rows = entries.map(({ line, reference }) => {
      const id = waitingIdOf(jobId, line);
      const content = this.vault.seal(packLines([line]), id);
      return { id, name: nameIn(jobId, reference), expires_at: Date.now() + FILE_MILLISECONDS, content };
    });
    await this.waitingLines.insert(rows);
  }

  /** Returns ids of waiting lines, from the last line backwards. */
  async idsBefore(jobId: string, before: string | undefined, limit: number): Promise<string[]> {
    return (await this.page('import_line', jobId, before, limit)).map(({ id }) => id);
  }

  /** Maps each of the references that has a waiting line to that line's id. */
  async idsOf(jobId: string, references: string[]): Promise<Map<string, string>> {
    const byName = new Map(references.map((reference) => [nameIn(jobId, reference), reference]));
    const found = new Map<string, string>();
    for (const names of chunks([...byName.keys()])) {
      const sql = 'SELECT id, name FROM import_line WHERE name IN (:...names)';
      for (const { id, name } of await this.database.select<WaitingLine>({ sql, parameters: { names } }))
        found.set(String(byName.get(name)), id);
    }
    return found;
  }

  async lines(ids: string[]): Promise<Line[]> {
    const rows = await this.waitingLines.findAmong('id', ids);
    return rows.flatMap(({ id, content }) => unpackLines(this.vault.open(content, id)));
  }

  remove(ids: string[]): Promise<void> {
    return this.waitingLines.deleteAmong('id', ids);
  }

  async addAliases(jobId: string, aliases: [name: string, reference: string][]): Promise<void> {
    const expires_at = Date.now() + FILE_MILLISECONDS;
    const rows = aliases.map(([name, reference]) => ({
      id: `${jobId}/${newId()}`,
      name: nameIn(jobId, name),
      expires_at,
      reference,
    }));
    await this.database.repository(Alias).insert(rows);
  }

  /** Maps each known alias to its least and greatest reference. The two differ only if the alias is ambiguous. */
  async aliases(jobId: string, wanted: string[]): Promise<Map<string, [string, string]>> {
    const byName = new Map(wanted.map((name) => [nameIn(jobId, name), name]));
    const found = new Map<string, [string, string]>();
    for (const names of chunks([...byName.keys()])) {
      const rows = await this.database.select<{ name: string; least_one: string; greatest_one: string }>({
        sql: 'SELECT name, MIN(reference) AS least_one, MAX(reference) AS greatest_one FROM import_alias WHERE name IN (:...names) GROUP BY name',
        parameters: { names },
      });
      for (const row of rows) found.set(String(byName.get(row.name)), [row.least_one, row.greatest_one]);
    }
    return found;
  }

  /** Deletes a job's rows in small batches. Call it outside a transaction. */
  async clear(jobId: string): Promise<void> {
    for (const entity of [WaitingLine, Alias]) {
      const repository = this.database.repository<{ id: string }>(entity);
      const table = repository.metadata.tableName;
      for (let rows; (rows = await this.page(table, jobId, undefined, 500)).length > 0; await yieldToRequests())
        await repository.delete({ id: In(rows.map((row) => row.id)) });
    }
  }

  private page(table: string, jobId: string, before: string | undefined, limit: number): Promise<{ id: string }[]> {
    const { sql, parameters } = startsWith('id', 'job', `${jobId}/`);
    return this.database.select({
      sql: `SELECT id FROM ${table} WHERE ${sql} ORDER BY id DESC`,
      parameters: { ...parameters, ...(before && { job_to: before }) },
      limit,
    });
  }
}
