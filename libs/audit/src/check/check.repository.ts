import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { AuditKeys } from '../chain/audit-keys.js';
import type { Checkpoint } from '../chain/checkpoint.js';
import { type Finding, findingOf } from '../verification/inspection.js';
import type { Progress } from '../verification/log-walk.js';
import { checkContent } from '../chain/signed-content.js';
import { CheckRecord } from './check.entity.js';

const id = 'full';

/** A full check that is under way. */
export interface Pass {
  id: string;
  startedAt: number;
  isRequested: boolean;
  /** The process that runs the check, and when it last stored its progress. */
  holder: string | null;
  savedAt: number;
  /** The archiving progress when the check began. */
  archiving?: string;
  progress?: Progress;
  faults: number;
}

export interface CheckState {
  pass?: Pass;
  /** Another check was requested while a requested one was running. */
  isWanted?: boolean;
  last?: { startedAt: number; endedAt: number; from: number; head: Checkpoint | null; events: number };
}

/** Keeps the state of the full check under a MAC, so that whoever can edit the database cannot claim a check. */
@Injectable()
export class CheckRepository {
  private readonly checkRecords = this.database.repository(CheckRecord);

  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
  ) {}

  /** A state that does not verify counts as none. */
  async read(): Promise<{ state: CheckState; forgery?: Finding }> {
    const record = await this.checkRecords.findOneBy({ id });
    if (!record) return { state: {} };
    if (this.keys.vouchesFor(checkContent(record), record)) return { state: JSON.parse(record.state) as CheckState };
    return { state: {}, forgery: findingOf('The record of the last full check was edited or forged.', record) };
  }

  /** Stores the result of `change`, unless it is undefined. A forgery is left for `FullCheckService` to report. */
  update(change: (state: CheckState) => CheckState | undefined, replaces?: Finding): Promise<CheckState | undefined> {
    return this.database.transaction(async () => {
      await this.database.lock('audit-check');
      const { state, forgery } = await this.read();
      const next = forgery && forgery.id !== replaces?.id ? undefined : change(state);
      if (!next) return undefined;
      const record = { id, state: JSON.stringify(next) };
      await this.clear();
      await this.checkRecords.insert({ ...record, ...this.keys.sign(checkContent(record)) });
      return next;
    });
  }

  clear(): Promise<void> {
    return this.checkRecords.deleteAmong('id', [id]);
  }
}
