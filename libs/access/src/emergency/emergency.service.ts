import { Injectable } from '@nestjs/common';
import { created, revised } from '#database';
import { Links } from '#http';
import { caller, Conflict, Invalid, isoInstant, NotFound, ResidentDirectory, auditContext } from '#platform';
import { CallerCacheService } from '../privilege/caller-cache.service.js';
import type { EmergencyDto, OpenEmergencyDto } from './emergency.dto.js';
import type { EmergencyAccess } from './emergency.entity.js';
import { EmergencyRepository } from './emergency.repository.js';

const MAX_OPEN = 20;

@Injectable()
export class EmergencyService {
  constructor(
    private readonly accesses: EmergencyRepository,
    private readonly directory: ResidentDirectory,
    private readonly callers: CallerCacheService,
    private readonly links: Links,
  ) {}

  async open({ resident_id: id, nni, reason, minutes = 60 }: OpenEmergencyDto): Promise<EmergencyDto> {
    // A failed attempt raises the alert too, as it may be a probe for who is in care.
    Object.assign(auditContext(), { alert: 'emergency', purpose: reason });
    const user_id = caller().userId;
    if (!user_id) throw Invalid.field('Authorization', "must be a user's token: emergency access is personal");
    if ((id === undefined) === (nni === undefined)) throw Invalid.field('resident_id', 'or else nni is required');
    const resident_id = await this.directory.identify({ id, nni });
    if (!resident_id) throw Invalid.field(id ? 'resident_id' : 'nni', 'names no resident');
    auditContext().concerns(resident_id);

    await this.accesses.lock(user_id);
    if ((await this.accesses.openFor(user_id)).length >= MAX_OPEN)
      throw new Conflict(`A user has at most ${MAX_OPEN} emergency accesses open. End one first.`);
    const access = created({ user_id, resident_id, reason, expires_at: Date.now() + minutes * 60_000 });
    await this.accesses.insert(access);
    this.callers.forget();
    return this.present(access);
  }

  async get(id: string): Promise<EmergencyDto> {
    return this.present(await this.find(id));
  }

  async end(id: string): Promise<void> {
    const access = await this.find(id);
    await this.accesses.update(revised(access, { expires_at: Math.min(access.expires_at, Date.now()) }));
    this.callers.forget();
  }

  /** Users find their own emergency accesses. Whoever manages all users finds anyone's. */
  private async find(id: string): Promise<EmergencyAccess> {
    const access = await this.accesses.find(id);
    if (!access || (access.user_id !== caller().userId && !caller().mayEverywhere('user:write')))
      throw NotFound.of('emergency access', id);
    auditContext().concerns(access.resident_id);
    return access;
  }

  private present(access: EmergencyAccess): EmergencyDto {
    const { id, resident_id, user_id, reason, expires_at } = access;
    const isOpen = expires_at > Date.now();
    return {
      id,
      resident_id,
      user_id,
      reason,
      expires_at: isoInstant(expires_at),
      ...this.links.stored(access, {
        self: `GET /v2/emergency-access/${id}`,
        resident: isOpen && caller().may('resident:read') && `GET /v2/resident/${resident_id}`,
        end: isOpen && `DELETE /v2/emergency-access/${id}`,
      }),
    };
  }
}
