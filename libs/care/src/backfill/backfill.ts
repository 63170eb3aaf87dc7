import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AuditWriter, factsOfSystemWork } from '#audit';
import type { Resource } from '#fhir';
import { Call, Caller, canonicalId, Clock, currentCall, Database, newId, Settings, trail } from '#platform';
import { idOf, RecordRepository, replacedBy, typeOf } from '#record';
import { CaseDeaths } from '../case/case-deaths.js';
import { Case } from '../case/case.entity.js';
import { CaseRepository } from '../case/case.repository.js';
import { withDeath } from '../case/death.js';
import { Standings } from '../indicator/standings.js';
import { Resident } from '../resident/resident.entity.js';
import { fromPatient } from '../resident/resident.fhir.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { patientIdOf, ResidentTwin } from '../resident/resident.twin.js';
import { BackfillRepository } from './backfill.repository.js';

const TASK = 'lives';
const BATCH = 100;

/**
 * Reads from the Patients the deaths and merges that were stored before residents had columns for them.
 * It works in small transactions, which resume after a crash.
 */
@Injectable()
export class Backfill implements OnApplicationBootstrap {
  constructor(
    private readonly tasks: BackfillRepository,
    private readonly residents: ResidentRepository,
    private readonly twin: ResidentTwin,
    private readonly cases: CaseRepository,

    private readonly caseDeaths: CaseDeaths,
    private readonly standings: Standings,
    private readonly record: RecordRepository,
    private readonly audit: AuditWriter,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    while (await this.tasks.find(TASK)) {
      const call = new Call(newId(), []);
      call.caller = Caller.system;
      await call.run(() => this.database.transaction(() => this.nextBatch()));
    }
  }

  private async nextBatch(): Promise<void> {
    await this.tasks.lock();
    const task = await this.tasks.find(TASK);
    if (!task) return;
    const residents = await this.tasks.nextResidents(task, BATCH);
    await this.residents.lock(...residents.map(({ id }) => id));
    for (const resident of residents) await this.fill(resident);
    if (trail().residentIds.size > 0)
      await this.audit.withChange({
        ...factsOfSystemWork(currentCall(), 'upgrade'),
        action: 'update',
        resource_type: 'resident',
      });
    const last = residents.at(-1);
    await (last ? this.tasks.advance(task, last.id) : this.tasks.finish(task));
  }

  private async fill(stored: Resident): Promise<void> {
    const patient = await this.twin.read(stored);
    const { deceased_date } = fromPatient(patient, this.settings.nniSystem);
    const resident = { ...stored, deceased_date, merged_into: await this.survivorOf(stored, patient) };
    if (!resident.deceased && !resident.merged_into) return;
    trail().concerns(resident.id);
    await this.tasks.fill(Resident, resident);
    if (resident.merged_into) await this.record.makeReadOnly(`Patient/${patientIdOf(resident)}`);
    if (resident.deceased) await this.noteDeath(resident);
  }

  /** A merge left an inactive Patient with a link and nothing else. One that has been given data since stays in sight. */
  private async survivorOf(resident: Resident, patient: Resource): Promise<string | null> {
    const reference = patient.active === false && !patient.identifier && replacedBy(patient);
    const survivor =
      reference &&
      typeOf(reference) === 'Patient' &&
      (await this.residents.findEvenIfDeleted(canonicalId(idOf(reference))));
    if (!survivor || survivor.deleted_at !== null || (await this.residents.survivorOf(survivor)).id === resident.id)
      return null;
    const referrers = await this.record.referrersOf(`Patient/${patientIdOf(resident)}`, BATCH);
    return referrers.every((referrer) => typeOf(referrer) === 'Patient') ? survivor.id : null;
  }

  /** The cases leave the indicators and take no later assessment. They keep their dates, as an upgrade must not invent an end. */
  private async noteDeath(resident: Resident): Promise<void> {
    const day = await this.caseDeaths.lastDayOf(resident, this.clock.dayAt(resident.updated_at));
    for (const stay of await this.cases.ofResident(resident)) {
      const noted = { ...stay, death: withDeath(stay, day).death };
      await this.tasks.fill(Case, noted);
      await this.standings.refresh(noted);
    }
  }
}
