import { Injectable } from '@nestjs/common';
import { Database, deleted, type Leftover, leftover, Outbox, ResidentHolders } from '#database';
import { JobsService } from '#jobs';
import { caller, Log, NotFound, auditContext } from '#platform';
import { PersonalRecord, Twins } from '#record';
import { CaseRepository } from '../case/case.repository.js';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { requireCovered } from '../reach/require-covered.js';
import { ResidentDataService } from '../resident/resident-data.service.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { allLeft } from './leftovers.js';
import type { ErasedDto, EraseDto } from './privacy.dto.js';

const UNATTRIBUTED = "These give one of the resident's numbers, but may be another person's.";

@Injectable()
export class ErasureService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly cases: CaseRepository,
    private readonly indicatorStates: IndicatorStateService,
    private readonly record: PersonalRecord,
    private readonly twins: Twins,
    private readonly holdings: ResidentDataService,
    private readonly holders: ResidentHolders,
    private readonly twin: ResidentTwin,
    private readonly jobs: JobsService,
    private readonly outbox: Outbox,
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  /** The audit log knows the resident only by id, and is not touched. */
  async erase(id: string, { reason }: EraseDto): Promise<ErasedDto> {
    auditContext().purpose = reason;
    // The resident's record may lie in any organization.
    requireCovered(() => caller().mayEverywhere('resident:erase'), null);
    await this.twins.prepareToDelete();
    await this.residents.lock(id);
    if (!(await this.residents.findEvenIfDeleted(id))) throw NotFound.of('resident', id);

    // Those who were merged into the resident are the same person.
    const retired = (await this.residents.retiredInto(id)).map((one) => one.id);
    await this.residents.lock(...retired);
    const total = { id, cases: 0, fhir_resources: 0 };
    const left: Leftover[] = [];
    await this.record.gather((await this.twin.referenceTo(id)).reference);
    for (const one of [...retired, id]) {
      const { cases, fhir_resources, left: theirs } = await this.eraseOne(one);
      left.push(...theirs);
      total.cases += cases;
      total.fhir_resources += fhir_resources;
    }
    await this.jobs.cancelCopies();
    this.database.afterCommit(() => this.dropOldCopies());
    return { ...total, left: allLeft(left) };
  }

  private async eraseOne(id: string): Promise<ErasedDto> {
    auditContext().concerns(id);

    const person = await this.record.personOf((await this.twin.referenceTo(id)).reference);
    const erased = await this.record.erase(id);
    const left = leftover('fhir_resources', UNATTRIBUTED, await this.record.stillMentioning(person));
    for (const eraseCopies of this.holders.copyErasers) left.push(...(await eraseCopies(person, erased)));
    const cases = await this.cases.ofResident({ id });
    for (const stay of cases) await this.indicatorStates.refresh(deleted(stay));
    await this.holdings.erase(id);
    await this.residents.erase(id);
    this.outbox.emit([
      { event: 'resident.erased', id, resident_id: id, organization_ids: cases.map((stay) => stay.organization_id) },
    ]);
    return { id, cases: cases.length, fhir_resources: erased.length, left };
  }

  private dropOldCopies(): void {
    this.database
      .outsideTransaction(() => this.database.dropOldCopies())
      .catch((error: unknown) => this.log.error('copies of erased rows remain until the next checkpoint', error));
  }
}
