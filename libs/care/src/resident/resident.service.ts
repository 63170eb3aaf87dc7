import { Injectable } from '@nestjs/common';
import {
  created,
  deleted,
  type ExpectedVersions,
  type Page,
  type PageRequest,
  requireVersion,
  revised,
} from '#database';
import { abbreviates, type Issue } from '#fhir';
import { validated } from '#http';
import { caller, Conflict, Invalid, NotFound, refuseIfDependedOn, auditContext } from '#platform';
import { IdentityCheck, isKnownByOldNumber } from '#record';
import { ENDED_BY_DEATH } from '../reach/reach-conditions.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { deathAfter, DeathService, reporterOf, requireReporter } from './death.service.js';
import { IdentityRules } from './identity.rules.js';
import { ResidentLookupService } from './resident-lookup.service.js';
import { identifierTerm } from './resident-terms.js';
import {
  type CreateResidentDto,
  MAX_IDENTIFIERS,
  type ResidentCriteria,
  type ResidentDto,
  type ResidentProperty,
  type ResidentPropertyDto,
  type ShownResident,
  UpdateResidentDto,
  type UpsertResidentDto,
} from './resident.dto.js';
import type { Identifier, Resident } from './resident.entity.js';
import { ResidentPresenter } from './resident.presenter.js';
import { type Known, ResidentRepository } from './resident.repository.js';
import { ResidentTwin } from './resident.twin.js';

@Injectable()
export class ResidentService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly numbers: ResidentLookupService,
    private readonly rules: IdentityRules,
    private readonly present: ResidentPresenter,
    private readonly twin: ResidentTwin,
    private readonly deaths: DeathService,
    private readonly identities: IdentityCheck,
    private readonly reach: ReachRepository,
  ) {}

  async create(input: CreateResidentDto): Promise<ResidentDto> {
    const { firstname, lastname, nni = null, gender = 0, birth_date = null, identifiers = [] } = input;
    const death = deathAfter({ deceased: false, deceased_date: null }, input);
    const details = { firstname, lastname, nni: this.rules.canonicalNni(nni), gender, birth_date, ...death };
    const resident = {
      ...created({ ...details, identifiers: distinct(identifiers) }),
      created_by: caller().userId,
      patient_id: null,
      merged_into: null,
      death_reported_by: reporterOf(death),
    };
    this.rules.check(resident);
    await this.residents.lockIdentifiers(resident.identifiers);
    await this.requireUnique(resident);
    this.residents.queueInsert(resident);
    await this.twin.create(resident);
    return this.present.one(resident, 'new');
  }

  /** Creates or updates by the sender's own identifier. Identifiers from other senders are kept. */
  async upsert(input: UpsertResidentDto): Promise<{ resident: ResidentDto; isNew: boolean }> {
    const { identifier, identifiers = [], ...details } = input;
    const sent = distinct([identifier, ...identifiers]);
    await this.residents.lockIdentifiers(sent);
    const [id, another] = await this.residents.holdersOf([identifier]);
    if (!id) return { resident: await this.create({ ...details, identifiers: sent }), isNew: true };

    await this.residents.lock(id);
    const before = another ? null : await this.residents.find(id);
    if (!before) throw Conflict.field('identifier', 'belongs to a resident whom you cannot reach, or to several');
    const warnings = await this.requireSamePerson(before, input);
    requireReporter(deathAfter(before, details), before);
    const changes = withFullerDetails(details, before, warnings.length > 0);
    const resident = await this.change(before, { ...changes, identifiers: [...before.identifiers, ...sent] });
    return { resident: await this.present.one(resident), isNew: false };
  }

  async search(criteria: ResidentCriteria, request: PageRequest): Promise<Page<ShownResident>> {
    const nni = this.rules.canonicalNni(criteria.nni);
    const withFormer = await this.findsFormer(criteria);
    let page = await this.residents.search({ ...criteria, nni }, request, withFormer);
    const id = nni && page.items.length === 0 && (await this.numbers.formerHoldersOf([nni])).get(nni);
    if (id) page = await this.residents.search({ ...criteria, nni: undefined, id }, request, withFormer);
    return page.with(await (withFormer ? this.present.manyKnown(page.items) : this.present.many(page.items, 'found')));
  }

  async get(id: string): Promise<ShownResident> {
    return this.present.known(await this.findKnown(id));
  }

  /** Unlike `get`, this does not find a former resident. */
  async getUnredacted(id: string): Promise<ResidentDto> {
    return this.present.one(await this.find(id), 'found');
  }

  async getProperty(id: string, property: ResidentProperty): Promise<ResidentPropertyDto> {
    const isName = property === 'firstname' || property === 'lastname';
    return this.present.property(await (isName ? this.get(id) : this.getUnredacted(id)), property);
  }

  /** A death ends the ward's case, and so its reach. The ward can still correct the death, or take it back. */
  async update(id: string, changes: UpdateResidentDto, expected: ExpectedVersions): Promise<ShownResident> {
    await this.residents.lockIdentifiers(changes.identifiers ?? []);
    const known = await this.residents.findKnownForWrite(id, isOnlyDeath(changes) ? ENDED_BY_DEATH : undefined);
    if (!known) throw NotFound.of('resident', id);
    requireVersion(known.resident, expected);
    const resident = await this.change(known.resident, changes);
    if (!known.isFormer) return this.present.one(resident);
    const isFormer = !(await this.reach.reaches(id));
    if (!isFormer) auditContext().alert = 'readmission';
    return this.present.known({ resident, isFormer });
  }

  async setProperty(
    id: string,
    property: ResidentProperty,
    value: unknown,
    expected: ExpectedVersions,
  ): Promise<ResidentPropertyDto> {
    const changes = validated(UpdateResidentDto, { [property]: value });
    return this.present.property(await this.update(id, changes, expected), property);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.twin.prepareToDelete();
    const resident = (await this.residents.findKnownForWrite(id))?.resident;
    if (!resident) throw NotFound.of('resident', id);
    requireVersion(resident, expected);
    refuseIfDependedOn('resident', { case: (await this.residents.countCases([id])).get(id) ?? 0 });
    await this.twin.remove(resident);
    await this.residents.update(deleted(resident), resident);
  }

  async find(id: string): Promise<Resident> {
    const resident = await this.residents.find(id);
    if (!resident) throw NotFound.of('resident', id);
    return resident;
  }

  /** Refuses a resident whom a merge has retired, and names the one to use. */
  async refuseIfMerged(id: string): Promise<void> {
    const resident = await this.residents.find(id);
    if (resident?.merged_into) throw await this.residents.mergedError(resident);
  }

  /** Also finds a former resident, for the data that a ward keeps. */
  async findKnown(id: string): Promise<Known> {
    const known = await this.residents.findKnown(id);
    if (!known) throw NotFound.of('resident', id);
    return known;
  }

  /** A ward finds a former resident by name or number, or among its own. Other criteria would tell more than the name. */
  private async findsFormer(criteria: ResidentCriteria): Promise<boolean> {
    const { gender, birth_date, deceased, organization_id } = criteria;
    if ((gender ?? birth_date ?? deceased) !== undefined || caller().mayEverywhere('resident:read')) return false;
    if (organization_id) return (await this.reach.coverageOf('resident:read'))(organization_id);
    return Object.values(criteria).some(Boolean);
  }

  private async requireSamePerson(resident: Resident, input: UpsertResidentDto): Promise<Issue[]> {
    const { identifier, identifiers = [], firstname, lastname, gender = 0, birth_date = null } = input;
    const stored = await this.twin.read(resident);
    const sent = this.twin.blank({
      ...resident,
      firstname,
      lastname,
      gender,
      birth_date,
      nni: null,
      identifiers: distinct([identifier, ...identifiers]),
    });
    if (isKnownByOldNumber(stored, sent))
      throw Conflict.field(
        'identifier',
        `was retired by a merge into resident ${resident.id}: update that one by its id`,
      );
    return this.identities.require({ sent, stored, mayCorrect: true, message: () => JSON.stringify(input) });
  }

  private async change(before: Resident, { nni, identifiers, ...changes }: UpdateResidentDto): Promise<Resident> {
    const cleared = (['firstname', 'lastname'] as const).filter(
      (name) => changes[name] === null && before[name] !== null,
    );
    if (cleared.length > 0) throw new Invalid(cleared.map((field) => ({ field, message: 'cannot be cleared' })));
    const resident = revised(before, {
      ...changes,
      ...deathAfter(before, changes),
      nni: this.rules.canonicalNni(nni),
      identifiers: identifiers && distinct(identifiers),
    });
    if (resident !== before) {
      this.rules.check(resident, before);
      await this.requireUnique(resident, before);
      await this.deaths.changed(resident, before);
      await this.residents.update({ ...resident, death_reported_by: reporterOf(resident, before) }, before);
      await this.twin.update(resident);
    }
    return resident;
  }

  /** The refusal tells that the other resident exists, so it is audited as concerning them. */
  private async requireUnique({ nni, identifiers }: Resident, before?: Resident): Promise<void> {
    const holder = nni && nni !== before?.nni ? await this.numbers.holderOf(nni) : undefined;
    const nniHolder = holder === before?.id ? undefined : holder;
    const held = new Set(before?.identifiers.map(identifierTerm));
    const added = identifiers.filter((identifier) => !held.has(identifierTerm(identifier)));
    const holders = nniHolder ? [nniHolder] : await this.residents.holdersOf(added);
    if (holders.length === 0) return;
    auditContext().concerns(...holders);
    throw nniHolder
      ? Conflict.field('nni', 'belongs to another resident: find them with POST /v2/resident/_search')
      : Conflict.field(
          'identifiers',
          "has one that is another resident's: to update them, use POST /v2/resident/_upsert",
        );
  }
}

function isOnlyDeath({ deceased, deceased_date, ...others }: UpdateResidentDto): boolean {
  const isGiven = (value: unknown): boolean => value !== undefined;
  return [deceased, deceased_date].some(isGiven) && !Object.values(others).some(isGiven);
}

/** Keeps the stored details that are fuller than those sent, as `PatientClaims` does for a Patient. */
function withFullerDetails(details: UpdateResidentDto, before: Resident, isCorrection: boolean): UpdateResidentDto {
  const { firstname, birth_date, gender } = details;
  const isVaguerDate = birth_date ? before.birth_date?.startsWith(birth_date) : isCorrection;
  return {
    ...details,
    firstname: abbreviates(firstname ?? undefined, before.firstname ?? undefined) ? undefined : firstname,
    birth_date: isVaguerDate ? undefined : birth_date,
    gender: isCorrection && gender === 0 ? undefined : gender,
  };
}

function distinct(identifiers: Identifier[]): Identifier[] {
  const unique = new Map(
    identifiers.map(({ system, value }) => [identifierTerm({ system, value }), { system, value }]),
  );
  if (unique.size > MAX_IDENTIFIERS) throw Invalid.field('identifiers', `would come to more than ${MAX_IDENTIFIERS}`);
  return [...unique.values()];
}
