import { Injectable } from '@nestjs/common';
import { Clock, Conflict } from '#platform';
import { DeathService } from '../resident/death.service.js';
import { Resident } from '../resident/resident.entity.js';
import { CaseRepository } from './case.repository.js';
import { CaseWriter } from './case.writer.js';
import { lastDayAlive, withDeath, withoutDeath } from './death.js';

/** Ends a deceased resident's cases, and opens them again if the death is taken back. */
@Injectable()
export class CaseDeathListener {
  constructor(
    private readonly cases: CaseRepository,
    private readonly writer: CaseWriter,
    private readonly clock: Clock,
    deaths: DeathService,
  ) {
    deaths.onChanged({ check: (resident) => this.check(resident), follow: (resident) => this.follow(resident) });
  }

  /**
   * Returns the last day that a case of a deceased resident may cover.
   * @param recordedOn The day on which the death was recorded, used if the date of death is not known.
   */
  async lastDayOf(resident: Resident, recordedOn = this.clock.today()): Promise<string> {
    const noted = (await this.cases.ofResident(resident)).find(({ death }) => death)?.death?.day;
    const day = lastDayAlive(resident, noted?.startsWith(resident.deceased_date ?? '') ? noted : recordedOn);
    const assessed = (await this.cases.lastCompleted(resident.id))?.reference_date ?? day;
    return assessed > day ? assessed : day;
  }

  /** A death is refused if a completed assessment is dated later, as one of the two must be wrong. Drafts do not count. */
  private async check(resident: Resident): Promise<void> {
    const last = resident.deceased_date ? await this.cases.lastCompleted(resident.id) : undefined;
    if (last && last.reference_date > lastDayAlive(resident, this.clock.today()))
      throw new Conflict(
        `The resident has a completed assessment of ${last.reference_date}, ${last.id}, which is after the date of death. ` +
          'Check the date and the resident, or withdraw the assessment.',
      );
  }

  private async follow(resident: Resident): Promise<void> {
    const day = resident.deceased ? await this.lastDayOf(resident) : undefined;
    for (const stay of await this.cases.ofResident(resident))
      await this.writer.change(stay, day ? withDeath(stay, day) : withoutDeath(stay));
  }
}
