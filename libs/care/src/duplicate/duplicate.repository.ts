import { Injectable } from '@nestjs/common';
import { Database } from '#platform';

/** Only a placeholder, such as one name for everybody, gives so many pairs. */
const MAX_PAIRS = 20_000;

export interface Pair {
  id: string;
  other_id: string;
}

/** It applies no limits. The service shows only residents whom the caller reaches. */
@Injectable()
export class DuplicateRepository {
  constructor(private readonly database: Database) {}

  /** For each resident, those with a lower id who have the same birth date, an identifier, or a family name and an initial in common. */
  async candidatesFor(ids: string[]): Promise<Pair[]> {
    const born =
      'SELECT own.id AS id, other.id AS other_id FROM resident own INNER JOIN resident other ' +
      'ON other.birth_date = own.birth_date AND other.id < own.id WHERE own.id IN (:...ids) ORDER BY own.id ASC';
    const sharesInitial =
      'EXISTS (SELECT 1 FROM resident_term ours INNER JOIN resident_term theirs ON SUBSTRING(theirs.term, 1, 3) = SUBSTRING(ours.term, 1, 3) ' +
      "WHERE ours.resident_id = own.resident_id AND theirs.resident_id = other.resident_id AND ours.term LIKE 'f:%')";
    const named =
      'SELECT own.resident_id AS id, other.resident_id AS other_id FROM resident_term own INNER JOIN resident_term other ' +
      'ON other.term = own.term AND other.resident_id < own.resident_id ' +
      `WHERE own.resident_id IN (:...ids) AND own.term NOT LIKE 'f:%' AND (own.term LIKE 'i:%' OR ${sharesInitial}) ` +
      'ORDER BY own.resident_id ASC';
    const pairs: Pair[][] = [];
    for (const sql of [born, named])
      pairs.push(await this.database.select<Pair>({ sql, parameters: { ids }, limit: MAX_PAIRS }));
    return pairs.flat();
  }
}
