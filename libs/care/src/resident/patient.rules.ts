import { Injectable } from '@nestjs/common';
import { deleted, nextVersion } from '#database';
import type { Resource } from '#fhir';
import { canonicalId } from '#http';
import { auditContext, caller, changeTime, DomainError, requestContext, Settings } from '#platform';
import { type CarriedWrite, Refusal, Twins, type WriteDetails } from '#record';
import { ReachRepository } from '../reach/reach.repository.js';
import { DeathService, reporterOf, requireReporter } from './death.service.js';
import { IdentityRules } from './identity.rules.js';
import { NNI_LENGTH } from './resident.dto.js';
import type { Resident } from './resident.entity.js';
import { fromPatient, hasSeveralNnis, type ResidentDetails } from './resident.fhir.js';
import { residentLock, ResidentRepository, type ResidentUpdate } from './resident.repository.js';
import { patientIdOf } from './resident.twin.js';

const ELEMENTS: Record<string, string> = {
  nni: 'Patient.identifier',
  birth_date: 'Patient.birthDate',
  deceased_date: 'Patient.deceasedDateTime',
};

/** Every Patient is a resident: this carries a FHIR write over to the resident's row, under the same rules. */
@Injectable()
export class PatientRules {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly rules: IdentityRules,
    private readonly deaths: DeathService,
    private readonly settings: Settings,
    private readonly twins: Twins,
    private readonly reach: ReachRepository,
  ) {
    twins.register('Patient', {
      route: (id) => `/v2/resident/${id}`,
      lockName: (id) => residentLock(canonicalId(id)),
      apply: (id, patient, how) =>
        patient ? this.applyAll([withFhirErrors(alone(id, patient, how))]) : this.remove(id),
      applyAll: (writes) => this.applyAll(writes.map(withFhirErrors)),
    });
  }

  /** Only a merge or an unmerge may call this, to retire a resident or bring one back. The caller holds the locks. */
  async replace(resident: Resident, patient: Resource, merged_into: string | null): Promise<void> {
    const patientId = patientIdOf(resident);
    await this.applyAll([alone(patientId, patient, { hasNewId: false, isByNumber: false })], merged_into);
    await this.twins.update('Patient', patientId, () => patient, merged_into !== null);
  }

  /** The record has checked the caller's reach, and that nothing refers to the Patient. */
  private async remove(patientId: string): Promise<void> {
    const stored = await this.residents.findEvenIfDeleted(canonicalId(patientId));
    requireSameId(patientId, stored);
    if (stored) await this.residents.update(deleted(stored), stored);
  }

  /** The record has checked the caller's reach. The residents are read together, and stored together. */
  private async applyAll(writes: CarriedWrite[], merged_into: string | null = null): Promise<void> {
    const sent = writes.map((write) => ({
      write,
      id: canonicalId(write.id),
      details: fromPatient(write.resource, this.settings.nniSystem),
    }));
    const found = await this.residents.findAll(sent.flatMap(({ write, id }) => (write.hasNewId ? [] : id)));
    const rows = new Map(found.map((row) => [row.id, row]));
    const newNnis = sent.flatMap(({ id, details }) => newNniOf(details, rows.get(id)) ?? []);
    const claimed = new Set((await this.residents.withNniAmong(newNnis)).map(({ nni }) => nni));
    const updates: ResidentUpdate[] = [];
    const arrivals: Resident[] = [];
    const store = async (): Promise<void> => {
      await this.residents.updateAll(updates.splice(0));
      for (const resident of arrivals.splice(0)) this.residents.queueInsert(resident);
    };
    const claim = async (nni: string): Promise<void> => {
      this.requireWellFormed(nni);
      if (claimed.has(nni)) {
        // An earlier write may have taken it or given it up, which the database must see first.
        await store();
        await this.requireFree(nni);
      }
      claimed.add(nni);
    };

    for (const { write, id, details } of sent) {
      await write.asEntry(async () => {
        const stored = rows.get(id);
        const resident = this.nextRow(write, details, stored, merged_into);
        const nni = newNniOf(details, stored);
        if (nni !== null) await claim(nni);
        if (stored?.deleted_at === null) await this.deaths.changed(resident, stored);
        else await this.refuseFormer(resident);
        rows.set(id, resident);
        if (stored) updates.push({ resident, before: stored });
        else arrivals.push(resident);
      });
    }
    await store();
  }

  private nextRow(
    { id: patientId, resource, isByNumber }: CarriedWrite,
    details: ResidentDetails,
    stored: Resident | undefined,
    merged_into: string | null,
  ): Resident {
    requireSameId(patientId, stored);
    this.requireOneNni(resource, details.nni);
    const id = canonicalId(patientId);
    const now = changeTime();
    const row = stored
      ? nextVersion(stored)
      : { id, version: 1, created_at: now, updated_at: now, created_by: caller().userId };
    const before = stored?.deleted_at === null ? stored : undefined;
    const resident = Object.assign(row, details, {
      patient_id: id === patientId ? null : patientId,
      merged_into,
      death_reported_by: reporterOf(details, before),
      deleted_at: null,
    });
    if (before && isByNumber) requireReporter(resident, before);
    this.rules.check(resident, before);
    return resident;
  }

  /** A Patient is stored as it is sent, so what `/v2` would drop or correct is refused. */
  private requireOneNni(patient: Resource, nni: string | null): void {
    const { nniSystem } = this.settings;
    if (hasSeveralNnis(patient, nniSystem))
      throw Refusal.at(
        'Patient.identifier',
        `Only one identifier of ${nniSystem} may be current. Give the others the use old.`,
      );
    if (nni !== this.rules.canonicalNni(nni))
      throw Refusal.at('Patient.identifier', `The identifier of ${nniSystem} must be written in capitals.`);
  }

  /** A ward's search does not find its former resident, so a write by a number would register them a second time. */
  private async refuseFormer({ identifiers }: Resident): Promise<void> {
    const [scope = ''] = requestContext().scopes;
    if (caller().reach(scope) === 'everywhere') return;
    const known = [...(await this.reach.residentsKnown(scope, await this.residents.holdersOf(identifiers)))];
    const reached = await this.reach.residentsWithin(scope, known);
    const former = known.find((id) => !reached.has(id));
    if (!former) return;
    auditContext().concerns(former);
    const message = `It belongs to your former resident ${former}. To readmit them, POST /v2/case first.`;
    throw Refusal.at('Patient.identifier', message, 'conflict', 'duplicate');
  }

  private requireWellFormed(nni: string): void {
    if (nni.length <= NNI_LENGTH && nni === nni.trim()) return;
    const rule = `must have at most ${NNI_LENGTH} characters, and no space at either end`;
    throw Refusal.at('Patient.identifier', `The identifier of ${this.settings.nniSystem} ${rule}.`);
  }

  private async requireFree(nni: string): Promise<void> {
    const what = `The identifier of ${this.settings.nniSystem}`;
    const holder = await this.residents.holderOfNni(nni);
    if (!holder) return;
    auditContext().concerns(holder);
    throw Refusal.at('Patient.identifier', `${what} belongs to another Patient.`, 'conflict', 'duplicate');
  }
}

function alone(id: string, resource: Resource, how: WriteDetails): CarriedWrite {
  return { ...how, id, resource, asEntry: (work) => work() };
}

function withFhirErrors(write: CarriedWrite): CarriedWrite {
  return { ...write, asEntry: (work) => write.asEntry(() => work().catch(rethrowAsRefusal)) };
}

/** Null unless the resident gets a national identifier that they do not hold. */
function newNniOf({ nni }: ResidentDetails, stored: Resident | undefined): string | null {
  return stored?.deleted_at === null && stored.nni === nni ? null : nni;
}

function requireSameId(patientId: string, stored: Resident | undefined): void {
  if (!stored || patientIdOf(stored) === patientId) return;
  const message = "Another Patient's id differs from this GUID only in letter case, and /v2 could not tell them apart.";
  throw Refusal.at('Patient.id', message, 'conflict');
}

function rethrowAsRefusal(error: unknown): never {
  const errors = error instanceof DomainError ? error.details.errors : undefined;
  if (!errors) throw error;
  const issues = errors.map(({ field, message }) => ({
    severity: 'error' as const,
    code: 'business-rule',
    path: ELEMENTS[field] ?? 'Patient',
    message: `${field === 'nni' ? 'The national identifier' : 'It'} ${message}.`,
  }));
  throw new Refusal('invalid', issues);
}
