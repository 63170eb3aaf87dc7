import { Injectable } from '@nestjs/common';
import { chunks, Database } from '#database';
import { caller } from '#platform';
import type { KeyedAccessRow } from './confinements.js';
import { isMarked, unmarked } from './personal-marks.js';
import { allOf, Sql } from '../../store/sql.js';
import { Versioning } from '../../store/versioning.js';
import { WriteRules } from '../../store/write-rules.js';

const isForOnePatient = (need: string): boolean =>
  caller()
    .confinements(need)
    ?.every(({ residentId }) => residentId) ?? false;

const isRestricted = (need: string): boolean => caller().reach(need) !== 'everywhere' || isForOnePatient(need);

/**
 * A resource about no resident, such as a Practitioner, is open to every ward and `patient/` app. There are two
 * exceptions: a resource that still holds personal data, and another caller's resource of a type that has owners.
 */
@Injectable()
export class OpenResources {
  constructor(
    private readonly rules: WriteRules,
    private readonly versioning: Versioning,
    private readonly database: Database,
  ) {}

  /** @param hasResidents A condition that the row is about somebody. */
  condition(type: string, need: string, row: string, sql: Sql, hasResidents: string): string[] {
    if (!isRestricted(need)) return [];
    return [
      ...this.ownership(type, need, row, sql),
      `(${hasResidents} OR (${unmarked(type, this.versioning.base, row, sql)}))`,
    ];
  }

  /** Applies `condition` to loaded rows. A row without a reference is not yet written, and will be the caller's own. */
  async closedAmong(type: string, need: string, rows: KeyedAccessRow[]): Promise<Set<KeyedAccessRow>> {
    if (!isRestricted(need)) return new Set();
    const nobodys = rows.filter(({ residents }) => residents === '');
    const unread = nobodys.filter(({ content }) => content === undefined);
    const owned = this.rules.of(type)?.isOwn ? rows : [];
    return new Set([
      ...nobodys.filter(({ content }) => isMarked(type, this.versioning.base, content ?? '')),
      ...(await this.failing(unread, (sql) => unmarked(type, this.versioning.base, 'held', sql))),
      ...(await this.failing(owned, (sql) => allOf(this.ownership(type, need, 'held', sql)))),
    ]);
  }

  private ownership(type: string, need: string, row: string, sql: Sql): string[] {
    const own = this.rules.of(type)?.isOwn?.(`${row}.reference`);
    // The same user and client may have made it with wider scopes, for another resident.
    return own ? [isForOnePatient(need) ? '1 = 0' : sql.embed(own)] : [];
  }

  private async failing(rows: KeyedAccessRow[], test: (sql: Sql) => string): Promise<KeyedAccessRow[]> {
    const failed = new Set<string | undefined>();
    for (const part of chunks(rows.flatMap(({ reference }) => reference ?? []))) {
      const sql = new Sql();
      const found = await this.database.select<{ reference: string }>({
        sql: `SELECT held.reference FROM fhir_resource held WHERE held.reference IN ${sql.list(part)} AND NOT (${test(sql)})`,
        parameters: sql.parameters,
      });
      for (const { reference } of found) failed.add(reference);
    }
    return rows.filter(({ reference }) => failed.has(reference));
  }
}
