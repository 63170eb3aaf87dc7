import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Database } from '#database';
import { EmergencyAccess } from './emergency.entity.js';

@Injectable()
export class EmergencyRepository {
  constructor(private readonly database: Database) {}

  lock(userId: string): Promise<void> {
    return this.database.lock(`emergency:${userId}`);
  }

  find(id: string): Promise<EmergencyAccess | null> {
    return this.database.findUnique(EmergencyAccess, { id });
  }

  openFor(user_id: string): Promise<EmergencyAccess[]> {
    return this.database.run((manager) =>
      manager.findBy(EmergencyAccess, { user_id, expires_at: MoreThan(Date.now()) }),
    );
  }

  insert(access: EmergencyAccess): Promise<void> {
    return this.database.insert(EmergencyAccess, [access]);
  }

  update(access: EmergencyAccess): Promise<void> {
    return this.database.update(EmergencyAccess, access);
  }

  async erase(resident_id: string): Promise<void> {
    await this.database.run((manager) => manager.delete(EmergencyAccess, { resident_id }));
  }
}
