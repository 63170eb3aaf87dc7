import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { Resident, ResidentTerm } from '../resident/resident.entity.js';

@Injectable()
export class ErasureRepository {
  constructor(private readonly database: Database) {}

  /** The delete fails if a table has a foreign key to the resident and has not registered with `ResidentHolders`. */
  async remove(resident_id: string): Promise<void> {
    await this.database.repository(ResidentTerm).delete({ resident_id });
    await this.database.repository(Resident).delete({ id: resident_id });
  }
}
