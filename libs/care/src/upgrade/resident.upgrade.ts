import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Resource } from '#fhir';
import { canonicalId } from '#http';
import { Clock, Settings, auditContext } from '#platform';
import { idOf, RecordService, replacedBy, typeOf } from '#record';
import { CaseDeathListener } from '../case/case-death.listener.js';
import { Case } from '../case/case.entity.js';
import { CaseRepository } from '../case/case.repository.js';
import { withDeath } from '../case/death.js';
import { IndicatorStateService } from '../indicator/indicator-state.service.js';
import { Resident } from '../resident/resident.entity.js';
import { fromPatient } from '../resident/resident.fhir.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { patientIdOf, ResidentTwin } from '../resident/resident.twin.js';
import { UpgradeService } from './upgrade.service.js';
import { UpgradeRepository } from './upgrade.repository.js';

const BATCH = 100;

/** Reads from the Patients the deaths and merges that were stored before residents had columns for them. */
@Injectable()
export class ResidentUpgrade implements OnApplicationBootstrap {
  constructor(
    private readonly repository: UpgradeRepository,
    private readonly residents: ResidentRepository,
    private readonly twin: ResidentTwin,
    private readonly cases: CaseRepository,

    private readonly caseDeaths: CaseDeathListener,
    private readonly indicatorStates: IndicatorStateService,
    private readonly record: RecordService,
    private readonly upgrade: UpgradeService,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.upgrade.finish('lives', 'resident', (after) => this.nextBatch(after));
  }

  private async nextBatch(after: string): Promise<string | undefined> {
    const residents = await this.repository.nextResidents(after, BATCH);
    await this.residents.lock(...residents.map(({ id }) => id));
    for (const resident of residents) await this.fill(resident);
    return residents.at(-1)?.id;
  }

  private async fill(stored: Resident): Promise<void> {
    const patient = await this.twin.read(stored);
    const { deceased_date } = fromPatient(patient, this.settings.nniSystem);
    const resident = { ...stored, deceased_date, merged_into: await this.survivorOf(stored, patient) };
    if (!resident.deceased && !resident.merged_into) return;
    auditContext().concerns(resident.id);
    await this.repository.fill(Resident, resident);
    if (resident.merged_into) await this.record.makeReadOnly(`Patient/${patientIdOf(resident)}`);
    if (resident.deceased) await this.noteDeath(resident);
  }

  /** An old merge left an inactive Patient with only a link. A Patient who has been given data since stays visible. */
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

  /** The cases leave the indicators and take no later assessment, but keep their dates: an upgrade invents no end. */
  private async noteDeath(resident: Resident): Promise<void> {
    const day = await this.caseDeaths.lastDayOf(resident, this.clock.dayAt(resident.updated_at));
    for (const stay of await this.cases.ofResident(resident)) {
      const noted = { ...stay, death: withDeath(stay, day).death };
      await this.repository.fill(Case, noted);
      await this.indicatorStates.refresh(noted);
    }
  }
}
