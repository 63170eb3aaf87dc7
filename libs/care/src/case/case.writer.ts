import { Injectable } from '@nestjs/common';
import { deleted, nextVersion, revised } from '#database';
import { Twins } from '#record';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { Resident } from '../resident/resident.entity.js';
import { patientIdOf } from '../resident/resident.twin.js';
import { Case } from './case.entity.js';
import { toEpisodeOfCare } from './case.fhir.js';
import { CaseRepository } from './case.repository.js';

type Listener = (previous: Case, next: Case) => Promise<void>;

/** Stores a case together with its twin and its part in the indicators. The caller holds the resident's lock. */
@Injectable()
export class CaseWriter {
  private readonly listeners: Listener[] = [];

  constructor(
    private readonly cases: CaseRepository,
    private readonly twins: Twins,
    private readonly indicatorStates: IndicatorStateService,
  ) {
    twins.register('EpisodeOfCare', { route: (id) => `/v2/case/${id}` });
  }

  /** The listener runs in the same transaction, when a new case continues another after a transfer or a return. */
  onContinued(listener: Listener): void {
    this.listeners.push(listener);
  }

  async insert(stay: Case, resident: Resident): Promise<void> {
    await this.cases.insert(stay);
    await this.twins.create(toEpisodeOfCare(stay, { reference: `Patient/${patientIdOf(resident)}` }));
    await this.indicatorStates.open(stay);
    if (!stay.previous_case_id) return;
    for (const previous of await this.cases.findAll([stay.previous_case_id]))
      for (const listener of this.listeners) await listener(previous, stay);
  }

  /** Writes nothing if nothing differs. */
  async change(before: Case, changes: Partial<Case>): Promise<Case> {
    const stay = revised(before, changes);
    if (stay === before) return before;
    await this.cases.update(stay);
    await this.twins.update('EpisodeOfCare', stay.id, ({ patient }) => toEpisodeOfCare(stay, patient));
    await this.indicatorStates.refresh(stay);
    return stay;
  }

  /** The caller has checked that nothing refers to the case's EpisodeOfCare. */
  async remove(stay: Case): Promise<void> {
    await this.twins.update('EpisodeOfCare', stay.id, () => undefined);
    await this.cases.update(deleted(stay));
    await this.indicatorStates.refresh(deleted(stay));
  }

  /** Brings back a case that a merge folded into another. */
  async restore(removed: Case, resident: Resident): Promise<void> {
    const stay = { ...nextVersion(removed), deleted_at: null };
    await this.cases.update(stay);
    await this.twins.put(toEpisodeOfCare(stay, { reference: `Patient/${patientIdOf(resident)}` }));
  }
}
