import { Injectable } from '@nestjs/common';
import type { Resource } from '#fhir';
import { Settings } from '#platform';
import { Twins } from '#record';
import type { Resident } from './resident.entity.js';
import { type ResidentDetails, toPatient } from './resident.fhir.js';
import { ResidentRepository } from './resident.repository.js';

export const patientIdOf = ({ id, patient_id }: Resident): string => patient_id ?? id;

/** Carries a `/v2` change over to the Patient. */
@Injectable()
export class ResidentTwin {
  constructor(
    private readonly twins: Twins,
    private readonly residents: ResidentRepository,
    private readonly settings: Settings,
  ) {}

  async referenceTo(residentId: string): Promise<{ reference: string }> {
    return { reference: `Patient/${(await this.residents.patientIdOf(residentId)) ?? residentId}` };
  }

  /** The Patient as it is, or as it was in an earlier version. */
  read(resident: Resident, version?: number): Promise<Resource> {
    return this.twins.read('Patient', patientIdOf(resident), version);
  }

  /** Builds a Patient with these details and nothing else. */
  blank(details: ResidentDetails): Resource {
    return toPatient(details, { resourceType: 'Patient' }, this.settings.nniSystem);
  }

  create(resident: Resident): Promise<void> {
    return this.twins.create({ ...this.blank(resident), id: resident.id });
  }

  update(resident: Resident): Promise<void> {
    return this.twins.update('Patient', patientIdOf(resident), (patient) =>
      toPatient(resident, patient, this.settings.nniSystem),
    );
  }

  prepareToDelete(): Promise<void> {
    return this.twins.prepareToDelete();
  }

  remove(resident: Resident): Promise<void> {
    return this.twins.remove('Patient', patientIdOf(resident), 'resident');
  }

  /** Returns the residents whom something in the record refers to. */
  async referenced(residents: Resident[]): Promise<Set<Resident>> {
    const ids = await this.twins.referenced('Patient', residents.map(patientIdOf));
    return new Set(residents.filter((resident) => ids.has(patientIdOf(resident))));
  }
}
