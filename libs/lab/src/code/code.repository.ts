import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, type Page, pageById, type PageRequest, startsWith } from '#database';
import { LabName, LoincCode } from './code.entity.js';

@Injectable()
export class CodeRepository {
  constructor(private readonly database: Database) {}

  namesWith(digests: string[]): Promise<LabName[]> {
    return this.database.findAmong(LabName, 'digest', digests);
  }

  names(page: PageRequest): Promise<Page<LabName>> {
    return this.database.run((manager) => pageById(manager.createQueryBuilder(LabName, 'listed'), page));
  }

  /** In place of what was remembered for the same names. */
  async remember(names: LabName[]): Promise<void> {
    for (const part of chunks(names.map(({ digest }) => digest)))
      await this.database.run((manager) => manager.delete(LabName, { digest: In(part) }));
    await this.database.insert(LabName, names);
  }

  async forget(id: string): Promise<boolean> {
    return (await this.database.run((manager) => manager.delete(LabName, { id }))).affected === 1;
  }

  loinc(code: string): Promise<LoincCode | null> {
    return this.database.findUnique(LoincCode, { code });
  }

  loincOfComponents(keys: string[]): Promise<LoincCode[]> {
    return this.database.findAmong(LoincCode, 'component_key', keys);
  }

  loincBeginningWith(key: string, limit: number): Promise<LoincCode[]> {
    const { sql, parameters } = startsWith('display_key', 'key', key);
    return this.database.select({
      sql: `SELECT * FROM loinc_code WHERE ${sql} ORDER BY display_key ASC`,
      parameters,
      limit,
    });
  }

  /** In a transaction. */
  async replaceLoinc(rows: LoincCode[]): Promise<void> {
    await this.database.run((manager) => manager.deleteAll(LoincCode));
    await this.database.insert(LoincCode, rows);
  }
}
