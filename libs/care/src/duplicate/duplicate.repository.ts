import { Injectable } from '@nestjs/common';
import { Database } from '#database';

/** Only placeholder data, such as one name for everybody, gives this many pairs. */
const MAX_PAIRS = 5000;

const PAIRS = 'SELECT own.id AS id, other.id AS other_id FROM resident own';
const SHARED_TERM =
  'INNER JOIN resident_term ours ON ours.resident_id = own.id ' +
  'INNER JOIN resident_term theirs ON theirs.term = ours.term AND theirs.resident_id < own.id ' +
  'INNER JOIN resident other ON other.id = theirs.resident_id';

/** A term starts with its kind, a colon and its first letter. */
const sharesInitial = (kinds: string): string =>
  '(SELECT COUNT(*) FROM resident_term a INNER JOIN resident_term b ON SUBSTRING(b.term, 1, 3) = SUBSTRING(a.term, 1, 3) ' +
  `WHERE a.resident_id = own.id AND b.resident_id = other.id AND SUBSTRING(a.term, 1, 1) IN (${kinds})) > 0`;
const sharesPart = (from: number, length: number): string =>
  `SUBSTRING(own.birth_date, ${from}, ${length}) = SUBSTRING(other.birth_date, ${from}, ${length})`;
/** Two national identifiers are two people. */
const MAY_BE_ONE = 'own.id IN (:...ids) AND (own.nni IS NULL OR other.nni IS NULL)';

const BY_IDENTIFIER = `${PAIRS} ${SHARED_TERM} WHERE own.id IN (:...ids) AND ours.term LIKE 'i:%'`;
const BY_BIRTH_DATE =
  `${PAIRS} INNER JOIN resident other ON other.birth_date = own.birth_date AND other.id < own.id ` +
  `WHERE ${MAY_BE_ONE} AND ${sharesInitial("'f', 'l'")}`;
const BY_NAME =
  `${PAIRS} ${SHARED_TERM} WHERE ${MAY_BE_ONE} AND ours.term LIKE 'l:%' ` +
  `AND (own.birth_date IS NULL OR other.birth_date IS NULL OR ${sharesPart(1, 4)} OR ${sharesPart(6, 5)}) AND ${sharesInitial("'f'")}`;

export interface Pair {
  id: string;
  other_id: string;
}

/** Applies no limits. The service shows only residents whom the caller reaches. */
@Injectable()
export class DuplicateRepository {
  constructor(private readonly database: Database) {}

  /**
   * For each resident, those with a lower id who share an identifier or the birth date, or who share the family name and an
   * initial where a birth date is missing or close. The service compares them exactly.
   */
  async candidatesFor(ids: string[]): Promise<Pair[]> {
    const pairs: Pair[][] = [];
    for (const sql of [BY_IDENTIFIER, BY_BIRTH_DATE, BY_NAME])
      pairs.push(
        await this.database.select<Pair>({ sql: `${sql} ORDER BY own.id ASC`, parameters: { ids }, limit: MAX_PAIRS }),
      );
    return pairs.flat();
  }
}
