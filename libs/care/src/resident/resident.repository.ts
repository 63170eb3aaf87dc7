import { Injectable } from '@nestjs/common';
import { In, type SelectQueryBuilder } from 'typeorm';
import {
  chunks,
  Database,
  Outbox,
  type Page,
  pageById,
  type PageRequest,
  type SqlCondition,
  startsWith,
} from '#platform';
import { Case } from '../case/case.entity.js';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import { identifierTerm, nameTerm, termsOf } from './resident-terms.js';
import type { ResidentCriteria } from './resident.dto.js';
import { type Identifier, Resident, ResidentTerm } from './resident.entity.js';

const EXACT_CRITERIA = ['nni', 'gender', 'birth_date', 'deceased'] as const;
/** How many matches make a term common. */
const COMMON_FROM = 1500;

export const residentLock = (id: string): string => `resident:${id}`;

@Injectable()
export class ResidentRepository {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
  ) {}

  /** One lock guards a resident together with their cases and assessments. */
  lock(id: string): Promise<void> {
    return this.database.lock(residentLock(id));
  }

  /** Reads a row under its resident's lock. The first read tells whose that is, which a merge may change meanwhile. */
  async underLock<Row extends { resident_id: string }>(read: () => Promise<Row | null>): Promise<Row | null> {
    let locked: string | undefined;
    let row = await read();
    while (row && row.resident_id !== locked) {
      locked = row.resident_id;
      await this.lock(locked);
      row = await read();
    }
    return row;
  }

  /** Taken before a resident's lock, in a fixed order. */
  lockIdentifiers(identifiers: Identifier[]): Promise<void> {
    return this.database.lock(identifiers.map(identifierTerm));
  }

  find(id: string): Promise<Resident | null> {
    return this.reach.find(Resident, id, 'id');
  }

  /** With no limits, for the rules of a Patient. */
  async findEvenIfDeleted(id: string): Promise<Resident | undefined> {
    return (await this.findAll([id]))[0];
  }

  /** With no limits, and deleted ones too. */
  findAll(ids: string[]): Promise<Resident[]> {
    return this.database.findAmong(Resident, 'id', ids);
  }

  /** Null if it is the resident's own. */
  async patientIdOf(id: string): Promise<string | null> {
    return (await this.database.findUnique(Resident, { id }))?.patient_id ?? null;
  }

  async search(criteria: ResidentCriteria, page: PageRequest): Promise<Page<Resident>> {
    const terms = termConditions(criteria);
    const [only, another] = terms;
    const isCommon = only !== undefined && !another && (await this.isCommon(only));
    const isSelective = criteria.nni !== undefined || criteria.birth_date !== undefined || (only && !isCommon);
    const limit = isSelective
      ? this.reach.residentCondition('resident.id')
      : await this.reach.listingCondition('resident.id');
    return this.database.run((manager) => {
      const query = matching(manager.createQueryBuilder(Resident, 'resident'), criteria);
      for (const { sql, parameters } of terms) {
        // A page of a common term fills sooner by testing residents in order than by collecting all who have it.
        const hasTerm = isCommon
          ? `EXISTS (SELECT 1 FROM resident_term WHERE resident_id = resident.id AND ${sql})`
          : `resident.id IN (SELECT resident_id FROM resident_term WHERE ${sql})`;
        query.andWhere(hasTerm, parameters);
      }
      return pageById(limited(query, limit), page);
    });
  }

  /** Across all organizations, as uniqueness is. */
  async holderOfNni(nni: string): Promise<string | undefined> {
    return (await this.database.findUnique(Resident, { nni }))?.id;
  }

  /** Across all organizations, as uniqueness is. */
  async holdersOf(identifiers: Identifier[]): Promise<string[]> {
    if (identifiers.length === 0) return [];
    const terms = await this.database.run((manager) =>
      manager.findBy(ResidentTerm, { term: In(identifiers.map(identifierTerm)) }),
    );
    return [...new Set(terms.map(({ resident_id }) => resident_id))];
  }

  countCases(ids: string[]): Promise<Map<string, number>> {
    return this.database.countBy(Case, 'resident_id', ids);
  }

  insert(resident: Resident): Promise<void> {
    this.outbox.changed('resident', resident, resident.id);
    return this.database.insertAll([Resident, [resident]], [ResidentTerm, termRows(resident, termsOf(resident))]);
  }

  async update(resident: Resident, before: Resident): Promise<void> {
    this.outbox.changed('resident', resident, resident.id);
    await this.database.update(Resident, resident);
    const [former = [], terms = []] = [before, resident].map((row) => (row.deleted_at === null ? termsOf(row) : []));
    const [had, has] = [new Set(former), new Set(terms)];
    for (const dropped of chunks(former.filter((term) => !has.has(term)))) {
      await this.database.run((manager) =>
        manager.delete(ResidentTerm, { resident_id: resident.id, term: In(dropped) }),
      );
    }
    await this.database.insert(
      ResidentTerm,
      termRows(
        resident,
        terms.filter((term) => !had.has(term)),
      ),
    );
  }

  private async isCommon({ sql, parameters }: SqlCondition): Promise<boolean> {
    const beyond = await this.database.run((manager) =>
      manager
        .createQueryBuilder(ResidentTerm, 'held')
        .where(sql, parameters)
        .orderBy('held.term')
        .offset(COMMON_FROM)
        .limit(1)
        .getMany(),
    );
    return beyond.length > 0;
  }
}

function termRows({ id }: Resident, terms: string[]): ResidentTerm[] {
  return terms.map((term) => ({ term, resident_id: id }));
}

function termConditions({ firstname, lastname, identifier, identifiers }: ResidentCriteria): SqlCondition[] {
  const conditions: SqlCondition[] = [];
  if (firstname) conditions.push(startsWith('term', 'firstname', nameTerm('firstname', firstname)));
  if (lastname) conditions.push(startsWith('term', 'lastname', nameTerm('lastname', lastname)));
  if (identifier) conditions.push({ sql: 'term = :term', parameters: { term: identifierTerm(identifier) } });
  if (identifiers)
    conditions.push({ sql: 'term IN (:...terms)', parameters: { terms: identifiers.map(identifierTerm) } });
  return conditions;
}

function matching(query: SelectQueryBuilder<Resident>, criteria: ResidentCriteria): SelectQueryBuilder<Resident> {
  for (const name of EXACT_CRITERIA) if (criteria[name] !== undefined) query.andWhere({ [name]: criteria[name] });
  const { organization_id } = criteria;
  if (organization_id) {
    query.andWhere(
      `resident.id IN (SELECT stay.resident_id FROM care_case stay INNER JOIN organization_path below ` +
        `ON below.organization_id = stay.organization_id WHERE stay.deleted_at IS NULL AND below.ancestor_id = :organization_id)`,
      { organization_id },
    );
  }
  return query;
}
