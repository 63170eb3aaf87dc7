import { Injectable } from '@nestjs/common';
import { Settings } from '#platform';
import { FormerHolders } from '#record';
import { ResidentRepository } from './resident.repository.js';

/** Finds residents by a national identifier, across all organizations. One that was replaced is kept only in the Patient. */
@Injectable()
export class NationalNumberService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly former: FormerHolders,
    private readonly settings: Settings,
  ) {}

  async holderOf(nni: string): Promise<string | undefined> {
    return (await this.residents.holderOfNni(nni)) ?? (await this.formerHoldersOf([nni])).get(nni);
  }

  formerHoldersOf(nnis: string[]): Promise<Map<string, string>> {
    return this.former.of(this.settings.nniSystem, nnis);
  }
}
