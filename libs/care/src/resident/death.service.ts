import { Injectable } from '@nestjs/common';
import { caller, Conflict, Invalid, ownerOf } from '#platform';
import { Resident } from './resident.entity.js';

export type Death = Pick<Resident, 'deceased' | 'deceased_date'>;

export interface DeathListener {
  /** Throws to refuse the change. Every listener is asked before any of them writes. */
  check?(resident: Resident): Promise<void>;
  /** Brings the module's rows in line with whether and when the resident died. Doing it twice changes nothing. */
  follow(resident: Resident): Promise<void>;
}

/** Tells the other modules when a death is recorded, corrected or taken back, whichever door that came through. */
@Injectable()
export class DeathService {
  private readonly listeners: DeathListener[] = [];

  /** A listener runs in the same transaction, under the resident's lock. */
  onChanged(listener: DeathListener): void {
    this.listeners.push(listener);
  }

  /** Call this before writing anything else, as a listener may refuse the change. */
  async changed(resident: Resident, before: Death): Promise<void> {
    if (resident.deceased === before.deceased && resident.deceased_date === before.deceased_date) return;
    await this.check(resident);
    await this.follow(resident);
  }

  async check(resident: Resident): Promise<void> {
    for (const listener of this.listeners) await listener.check?.(resident);
  }

  async follow(resident: Resident): Promise<void> {
    for (const listener of this.listeners) await listener.follow(resident);
  }
}

/** A new date records a death, and `deceased: false` takes it back with its date. */
export function deathAfter(before: Death, { deceased, deceased_date }: Partial<Death>): Death {
  if (deceased_date && deceased_date !== before.deceased_date) {
    if (deceased === false) throw Invalid.field('deceased', 'must be true, or left out, when deceased_date is given');
    return { deceased: true, deceased_date };
  }
  const isDeceased = deceased ?? before.deceased;
  return { deceased: isDeceased, deceased_date: isDeceased && deceased_date !== null ? before.deceased_date : null };
}

export function describeDeath({ deceased_date }: Death): string {
  return deceased_date ? `The resident died on ${deceased_date}` : 'The resident has died';
}

/** Returns who counts as the reporter of the death after a change. */
export function reporterOf({ deceased }: Death, before?: Resident): string | null {
  if (!deceased) return null;
  return before?.deceased ? before.death_reported_by : ownerOf(caller().storedGrant);
}

/** In a write by identifier, only its reporter may take a death back: many systems say "alive" by default. */
export function requireReporter({ deceased }: Death, before: Resident): void {
  if (deceased || !before.deceased || before.death_reported_by === ownerOf(caller().storedGrant)) return;
  throw new Conflict(
    `${describeDeath(before)}, as someone else has recorded, but this says that they are alive. ` +
      "If they are, take the death back by the resident's id.",
  );
}
