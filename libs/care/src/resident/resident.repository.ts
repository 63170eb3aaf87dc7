import { Injectable } from '@nestjs/common';
import { In, type SelectQueryBuilder } from 'typeorm';
import { chunks, Database, Outbox, type Page, pageById, type PageRequest, startsWith } from '#database';
import { Conflict, type SqlCondition, auditContext } from '#platform';
import { Case } from '../case/case.entity.js';
import { ANY_CASE } from '../reach/reach-conditions.js';
import { limited, ReachRepository } from '../reach/reach.repository.js';
import { identifierTerm, nameTerm, termsOf } from './resident-terms.js';
import type { ResidentCriteria } from './resident.dto.js';
import { type Identifier, Resident, ResidentTerm } from './resident.entity.js';

const EXACT_CRITERIA = ['id', 'nni', 'gender', 'birth_date', 'deceased'] as const;
/** How many matches make a term common. */
const COMMON_FROM = 1500;
/** A database may look for each dropped term of each of these residents. */
const DROPPING_TOGETHER = 100;

type Criteria = ResidentCriteria & { id?: string };

/** A resident whom the caller reaches or, if `isFormer`, whose name they keep. */
export interface Known {
  resident: Resident;
  isFormer: boolean;
}

export interface ResidentUpdate {
  resident: Resident;
  before: Resident;
}

interface TermChange {
  resident: Resident;
  had: Set<string>;
  has: string[];
  dropped: string[];
}

export const residentLock = (id: string): string => `resident:${id}`;

@Injectable()
export class ResidentRepository {
  private readonly residents = this.database.repository(Resident);
  private readonly residentTerms = this.database.repository(ResidentTerm);

  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly reach: ReachRepository,
  ) {}

  /** One lock guards a resident together with their cases and assessments. */
  lock(...ids: string[]): Promise<void> {
    return this.database.lock(ids.map(residentLock));
  }

  /** Reads a row under its resident's lock. The row is read again after locking, as a merge may have moved it. */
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

  /** Take these locks before a resident's lock. They are taken in a fixed order. */
  lockIdentifiers(identifiers: Identifier[]): Promise<void> {
    return this.database.lock(identifiers.map(identifierTerm));
  }

  async find(id: string): Promise<Resident | null> {
    return (await this.findAs(id))?.resident ?? null;
  }

  /** Also finds a former resident, of whom only the name may be shown. */
  findKnown(id: string): Promise<Known | null> {
    return this.findAs(id, ANY_CASE);
  }

  /**
   * Locks and finds a resident about whom something is to be stored. A resident who was merged away is refused.
   * @param kept The condition on an ended case under which a former resident is found too.
   */
  async findKnownForWrite(id: string, kept?: string): Promise<Known | null> {
    await this.lock(id);
    const known = await this.findAs(id, kept);
    if (known?.resident.merged_into) throw await this.mergedError(known.resident);
    return known;
  }

  /** Builds the error for a write to, or about, a resident who was merged away. */
  async mergedError(retired: Resident): Promise<Conflict> {
    return new Conflict(`Resident ${retired.id} was merged into ${(await this.survivorOf(retired)).id}. Use that one.`);
  }

  /** Returns the resident who remains after any number of merges, with no limits. */
  async survivorOf(resident: Resident): Promise<Resident> {
    const next = resident.merged_into && (await this.findEvenIfDeleted(resident.merged_into));
    return next ? this.survivorOf(next) : resident;
  }

  /** Returns the residents merged into this one, directly or not, each before its own survivor. */
  async retiredInto(id: string): Promise<Resident[]> {
    const found: Resident[] = [];
    for (const retired of await this.residents.findAmong('merged_into', [id]))
      found.push(...(await this.retiredInto(retired.id)), retired);
    return found;
  }

  /** Applies no limits. */
  async findEvenIfDeleted(id: string): Promise<Resident | undefined> {
    return (await this.findAll([id]))[0];
  }

  /** Returns the resident of a stored row, with no limits. */
  async holderOf({ resident_id }: { resident_id: string }): Promise<Resident> {
    const resident = await this.findEvenIfDeleted(resident_id);
    if (!resident) throw new Error('A row has lost its resident.');
    return resident;
  }

  /** Applies no limits, and finds deleted residents too. */
  findAll(ids: string[]): Promise<Resident[]> {
    return this.residents.findAmong('id', ids);
  }

  /** Returns null if the Patient's id is the resident's id. */
  async patientIdOf(id: string): Promise<string | null> {
    return (await this.residents.findOneBy({ id }))?.patient_id ?? null;
  }

  async search(criteria: Criteria, page: PageRequest, withFormer = false): Promise<Page<Resident>> {
    const terms = termConditions(criteria);
    const [only, another] = terms;
    const isCommon = only !== undefined && !another && (await this.isCommon(only));
    const isSelective = (criteria.id ?? criteria.nni ?? criteria.birth_date) !== undefined || (only && !isCommon);
    const limit = !isSelective
      ? await this.reach.listingCondition('resident.id', withFormer)
      : withFormer
        ? this.reach.knownCondition('resident.id')
        : this.reach.residentCondition('resident.id');
    const query = matching(this.residents.createQueryBuilder('resident'), criteria);
    for (const { sql, parameters } of terms) {
      // A page of a common term fills sooner by testing residents in order than by collecting all who have it.
      const hasTerm = isCommon
        ? `EXISTS (SELECT 1 FROM resident_term WHERE resident_id = resident.id AND ${sql})`
        : `resident.id IN (SELECT resident_id FROM resident_term WHERE ${sql})`;
      query.andWhere(hasTerm, parameters);
    }
    return pageById(limited(query, limit), page);
  }

  /** Applies no limits, as an nni is unique across all organizations. */
  async holderOfNni(nni: string): Promise<string | undefined> {
    return (await this.withNniAmong([nni]))[0]?.id;
  }

  async withNniAmong(nnis: string[]): Promise<Pick<Resident, 'id' | 'nni'>[]> {
    const holders = await this.residents.findAmong('nni', nnis, ['id', 'nni', 'deleted_at']);
    return holders.filter(({ deleted_at }) => deleted_at === null);
  }

  /** Applies no limits, as an identifier is unique across all organizations. */
  async holdersOf(identifiers: Identifier[]): Promise<string[]> {
    if (identifiers.length === 0) return [];
    const terms = await this.residentTerms.findBy({ term: In(identifiers.map(identifierTerm)) });
    return [...new Set(terms.map(({ resident_id }) => resident_id))];
  }

  /** Finds the residents who have any of the identifiers, national ones too, in all organizations. */
  async withAnyOf(identifiers: Identifier[], nniSystem: string): Promise<Resident[]> {
    const nnis = identifiers.flatMap(({ system, value }) => (system === nniSystem ? value : []));
    const terms = await this.residentTerms.findAmong('term', identifiers.map(identifierTerm));
    const found = [
      ...(await this.findAll([...new Set(terms.map(({ resident_id }) => resident_id))])),
      ...(await this.residents.findAmong('nni', nnis)),
    ];
    return [...new Map(found.map((one) => [one.id, one])).values()].filter(({ deleted_at }) => deleted_at === null);
  }

  countCases(ids: string[]): Promise<Map<string, number>> {
    return this.database.repository(Case).countAmong('resident_id', ids);
  }

  /** The rows are queued, so that they are stored in one statement with the resident's Patient. */
  queueInsert(resident: Resident): void {
    this.outbox.changed('resident', resident, resident.id);
    this.residents.queueInsert([resident]);
    this.residentTerms.queueInsert(termRows(resident, termsOf(resident)));
  }

  update(resident: Resident, before: Resident): Promise<void> {
    return this.updateAll([{ resident, before }]);
  }

  async updateAll(updates: ResidentUpdate[]): Promise<void> {
    for (const { resident } of updates) this.outbox.changed('resident', resident, resident.id);
    await this.residents.replace(updates.map(({ resident }) => resident));
    const changes = updates.map(termChangeOf);
    const dropping = changes.filter(({ dropped }) => dropped.length > 0);
    for (const part of chunks(dropping, DROPPING_TOGETHER)) {
      // A term that one of them drops is deleted for them all, so those who keep it get it again.
      const dropped = new Set(part.flatMap((change) => change.dropped));
      for (const terms of chunks([...dropped]))
        await this.residentTerms.delete({ resident_id: In(part.map(({ resident }) => resident.id)), term: In(terms) });
      for (const { had } of part) for (const term of had) if (dropped.has(term)) had.delete(term);
    }
    for (const { resident, had, has } of changes) {
      const added = has.filter((term) => !had.has(term));
      this.residentTerms.queueInsert(termRows(resident, added));
    }
  }

  /** This fails if a table has a foreign key to the resident and has not registered with `ResidentHolders`. */
  async erase(id: string): Promise<void> {
    await this.residentTerms.delete({ resident_id: id });
    await this.residents.delete({ id });
  }

  /** A retired resident has no cases, so it is within reach of whoever reaches the survivor. */
  private async findAs(id: string, kept?: string): Promise<Known | null> {
    const resident = await this.residents.findOneBy({ id });
    if (!resident) return null;
    const deciding = resident.merged_into ? await this.survivorOf(resident) : resident;
    auditContext().concerns(id, deciding.id);
    if (await this.reach.reaches(deciding.id)) return { resident, isFormer: false };
    if (kept && (await this.reach.reaches(deciding.id, kept))) return { resident, isFormer: true };
    auditContext().deny('outside the organization limit');
    return null;
  }

  private async isCommon({ sql, parameters }: SqlCondition): Promise<boolean> {
    const beyond = await this.residentTerms
      .createQueryBuilder('held')
      .where(sql, parameters)
      .orderBy('held.term')
      .offset(COMMON_FROM)
      .limit(1)
      .getMany();
    return beyond.length > 0;
  }
}

function termChangeOf({ resident, before }: ResidentUpdate): TermChange {
  const had = before.deleted_at === null ? termsOf(before) : [];
  const has = resident.deleted_at === null ? termsOf(resident) : [];
  const kept = new Set(has);
  return { resident, had: new Set(had), has, dropped: had.filter((term) => !kept.has(term)) };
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

function matching(query: SelectQueryBuilder<Resident>, criteria: Criteria): SelectQueryBuilder<Resident> {
  query.andWhere('resident.merged_into IS NULL');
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
