import { Injectable } from '@nestjs/common';
import { deleted, nextVersion } from '#database';
import type { Resource } from '#fhir';
import { canonicalId } from '#http';
import { auditContext, caller, changeTime, DomainError, requestContext, Settings } from '#platform';
import { Refusal, Twins, type WriteDetails } from '#record';
import { ReachRepository } from '../reach/reach.repository.js';
import { DeathService, reporterOf, requireReporter } from './death.service.js';
import { IdentityRules } from './identity.rules.js';
import { NNI_LENGTH } from './resident.dto.js';
import type { Resident } from './resident.entity.js';
import { fromPatient, hasSeveralNnis } from './resident.fhir.js';
import { residentLock, ResidentRepository } from './resident.repository.js';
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
      apply: (id, patient, how) => this.apply(id, patient, how).catch(asElementFault),
    });
  }

  /** Only a merge or an unmerge may call this, to retire a resident or bring one back. The caller holds the locks. */
  async replace(resident: Resident, patient: Resource, merged_into: string | null): Promise<void> {
    const patientId = patientIdOf(resident);
    await this.apply(patientId, patient, { hasNewId: false, isByNumber: false }, merged_into);
    await this.twins.update('Patient', patientId, () => patient, merged_into !== null);
  }

  /** The record has checked the caller's reach, and that nothing refers to a Patient who is deleted. */
  private async apply(
    patientId: string,
    patient: Resource | undefined,
    { hasNewId, isByNumber }: WriteDetails,
    merged_into: string | null = null,
  ): Promise<void> {
    const id = canonicalId(patientId);
    const stored = hasNewId ? undefined : await this.residents.findEvenIfDeleted(id);
    if (stored && patientIdOf(stored) !== patientId) {
      throw Refusal.at(
        'Patient.id',
        "Another Patient's id differs from this GUID only in letter case, and /v2 could not tell them apart.",
        'conflict',
      );
    }
    if (!patient) return stored && this.residents.update(deleted(stored), stored);

    const details = fromPatient(patient, this.settings.nniSystem);
    this.requireOneNni(patient, details.nni);
    const now = changeTime();
    const row = stored
      ? nextVersion(stored)
      : { id, version: 1, created_at: now, updated_at: now, created_by: caller().userId };
    const before = stored?.deleted_at === null ? stored : undefined;
    const resident = {
      ...row,
      ...details,
      patient_id: id === patientId ? null : patientId,
      merged_into,
      death_reported_by: reporterOf(details, before),
      deleted_at: null,
    };
    if (before && isByNumber) requireReporter(resident, before);
    this.rules.check(resident, before);
    if (resident.nni !== null && resident.nni !== before?.nni) await this.requireFree(resident.nni);
    if (!before) await this.refuseFormer(resident);
    if (before) await this.deaths.changed(resident, before);
    if (stored) await this.residents.update(resident satisfies Resident, stored);
    else this.residents.queueInsert(resident);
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

  private async requireFree(nni: string): Promise<void> {
    const what = `The identifier of ${this.settings.nniSystem}`;
    if (nni.length > NNI_LENGTH || nni !== nni.trim()) {
      throw Refusal.at(
        'Patient.identifier',
        `${what} must have at most ${NNI_LENGTH} characters, and no space at either end.`,
      );
    }
    const holder = await this.residents.holderOfNni(nni);
    if (!holder) return;
    auditContext().concerns(holder);
    throw Refusal.at('Patient.identifier', `${what} belongs to another Patient.`, 'conflict', 'duplicate');
  }
}

function asElementFault(error: unknown): never {
  const faults = error instanceof DomainError ? error.details.errors : undefined;
  if (!faults) throw error;
  const issues = faults.map(({ field, message }) => ({
    severity: 'error' as const,
    code: 'business-rule',
    path: ELEMENTS[field] ?? 'Patient',
    message: `${field === 'nni' ? 'The national identifier' : 'It'} ${message}.`,
  }));
  throw new Refusal('invalid', issues);
}
