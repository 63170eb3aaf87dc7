import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database, ResidentHolders } from '#database';
import { EmergencyAccess } from './emergency.entity.js';

@Injectable()
export class EmergencyRepository {
  private readonly emergencyAccesses = this.database.repository(EmergencyAccess);

  constructor(
    private readonly database: Database,
    holders: ResidentHolders,
  ) {
    holders.onErasure(({ id }) => this.erase(id));
  }

  lock(userId: string): Promise<void> {
    return this.database.lock(`emergency:${userId}`);
  }

  find(id: string): Promise<EmergencyAccess | null> {
    return this.emergencyAccesses.findOneBy({ id });
  }

  openFor(user_id: string): Promise<EmergencyAccess[]> {
    return this.emergencyAccesses.findBy({ user_id, expires_at: MoreThan(Date.now()) });
  }

  async insert(access: EmergencyAccess): Promise<void> {
    await this.emergencyAccesses.insert(access);
  }

  update(access: EmergencyAccess): Promise<void> {
    return this.emergencyAccesses.replace(access);
  }

  private async erase(resident_id: string): Promise<void> {
    await this.emergencyAccesses.delete({ resident_id });
  }
}
