import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { Resident, ResidentTerm } from '../resident/resident.entity.js';

@Injectable()
export class ErasureRepository {
  constructor(private readonly database: Database) {}

  /** A table with a foreign key to the resident that has not registered with `ResidentHolders` makes this fail, not pass. */
  async remove(resident_id: string): Promise<void> {
    await this.database.repository(ResidentTerm).delete({ resident_id });
    await this.database.repository(Resident).delete({ id: resident_id });
  }
}
