import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, type Page, pageById, type PageRequest, startsWith } from '#database';
import { LabName, LoincCode } from './code.entity.js';

@Injectable()
export class CodeRepository {
  private readonly labNames = this.database.repository(LabName);
  private readonly loincCodes = this.database.repository(LoincCode);

  constructor(private readonly database: Database) {}

  namesWith(digests: string[]): Promise<LabName[]> {
    return this.labNames.findAmong('digest', digests);
  }

  names(page: PageRequest): Promise<Page<LabName>> {
    return pageById(this.labNames.createQueryBuilder('listed'), page);
  }

  /** Replaces the codes that were remembered for the same names. */
  async remember(names: LabName[]): Promise<void> {
    for (const part of chunks(names.map(({ digest }) => digest))) await this.labNames.delete({ digest: In(part) });
    await this.labNames.insert(names);
  }

  async forget(id: string): Promise<boolean> {
    return (await this.labNames.delete({ id })).affected === 1;
  }

  loinc(code: string): Promise<LoincCode | null> {
    return this.loincCodes.findOneBy({ code });
  }

  loincOfComponents(keys: string[]): Promise<LoincCode[]> {
    return this.loincCodes.findAmong('component_key', keys);
  }

  loincBeginningWith(key: string, limit: number): Promise<LoincCode[]> {
    const { sql, parameters } = startsWith('display_key', 'key', key);
    return this.database.select({
      sql: `SELECT * FROM loinc_code WHERE ${sql} ORDER BY display_key ASC`,
      parameters,
      limit,
    });
  }

  /** The caller must hold a transaction. */
  async replaceLoinc(rows: LoincCode[]): Promise<void> {
    await this.loincCodes.deleteAll();
    await this.loincCodes.insert(rows);
  }
}
