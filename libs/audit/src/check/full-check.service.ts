import { AsyncResource } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { newId } from '#database';
import { Log, Recurring } from '#platform';
import { AuditKeys } from '../chain/audit-keys.js';
import { ChainRepository } from '../chain/chain.repository.js';
import { endOf } from '../chain/checkpoint.js';
import { type Finding, Inspection, MAX_FINDINGS, totalFinding } from '../verification/inspection.js';
import { LogWalk, startAfter } from '../verification/log-walk.js';
import { ChainMonitorService } from './chain-monitor.service.js';
import { CheckRepository, type CheckState, type Pass } from './check.repository.js';
import { FaultLogService } from './fault-log.service.js';

const EVERY_MILLISECONDS = 2000;
const BETWEEN_PASSES_MILLISECONDS = 30_000;
const SAVE_EVERY_MILLISECONDS = 2000;
const LEASE_MILLISECONDS = 10_000;
/** Each pause is this multiple of the step before it, so a pass uses a half or a twentieth of the time. */
const PAUSES = { requested: 1, background: 19 };
const MAX_PAUSE_MILLISECONDS = 1000;

/** This process no longer holds the pass. */
class Interrupted extends Error {}

/** Verifies the whole log repeatedly, in one process at a time. If that process stops, another resumes the pass. */
@Injectable()
export class FullCheckService implements BeforeApplicationShutdown {
  private readonly holder = newId();
  private readonly checking: Recurring;
  private wake = (): void => undefined;
  /** The log may have been changed while this process was not there to watch it. */
  private isNewProcess = true;
  private isStopping = false;
  /** The pass that this process began or took over last. */
  private passId: string | undefined;

  constructor(
    private readonly chain: ChainRepository,
    private readonly keys: AuditKeys,
    private readonly checks: CheckRepository,
    private readonly faults: FaultLogService,
    private readonly watch: ChainMonitorService,
    log: Log,
  ) {
    this.checking = new Recurring('verifying the audit log', log, () => this.runDue());
  }

  start(): void {
    // The function is bound, so that a pass does not inherit the context of the request that asked for it.
    this.wake = AsyncResource.bind(() => void this.checking.runNow());
    this.checking.start(EVERY_MILLISECONDS);
  }

  beforeApplicationShutdown(): Promise<void> {
    this.isStopping = true;
    return this.checking.stop();
  }

  /** Restarts a background pass. A requested pass finishes first, or repeated requests would let none finish. */
  async request(): Promise<void> {
    const { forgery } = await this.read();
    const next = await this.checks.update(
      (state) => (state.pass?.isRequested ? { ...state, isWanted: true } : { ...state, pass: this.newPass(true) }),
      forgery,
    );
    if (next?.pass?.holder === this.holder) this.passId = next.pass.id;
    this.wake();
  }

  /** A state that was forged is stored as a fault. */
  async read(): Promise<{ state: CheckState; forgery?: Finding }> {
    const { state, forgery } = await this.checks.read();
    if (forgery) await this.faults.record([forgery]);
    return { state, forgery: this.keys.awaited.length > 0 ? undefined : forgery };
  }

  private async runDue(): Promise<void> {
    while (!this.isStopping && this.keys.awaited.length === 0) {
      const { state, forgery } = await this.read();
      const claimed = this.claim(state) && (await this.checks.update((current) => this.claim(current), forgery));
      this.isNewProcess = false;
      if (!claimed?.pass) return;
      this.passId = claimed.pass.id;
      await this.run(claimed.pass, claimed.last).catch((error: unknown) => {
        if (!(error instanceof Interrupted)) throw error;
      });
    }
  }

  /** Returns the state with a pass for this process, if one is due. The clock may have stepped either way. */
  private claim({ pass, last, isWanted = false }: CheckState): CheckState | undefined {
    const now = Date.now();
    if (pass) {
      const isFree = !pass.holder || pass.holder === this.holder || Math.abs(now - pass.savedAt) > LEASE_MILLISECONDS;
      return isFree ? { last, isWanted, pass: { ...pass, holder: this.holder, savedAt: now } } : undefined;
    }
    const isDue = isWanted || this.isNewProcess || !last || Math.abs(now - last.endedAt) > BETWEEN_PASSES_MILLISECONDS;
    return isDue ? { last, pass: this.newPass(isWanted) } : undefined;
  }

  private newPass(isRequested: boolean): Pass {
    return { id: newId(), startedAt: Date.now(), isRequested, holder: this.holder, savedAt: Date.now(), faults: 0 };
  }

  private async run(pass: Pass, last: CheckState['last']): Promise<void> {
    const inspection = new Inspection(this.keys, pass.faults);
    pass.archiving ??= await this.chain.archivingProgress();
    const archives = await this.chain.archives();
    const archived = endOf(archives.at(-1));
    if (!pass.progress) {
      inspection.checkArchives(archives);
      await this.watch.checkReaches(last?.head, inspection);
    }
    const progress = (pass.progress ??= startAfter(archived));

    let stepBegan = performance.now();
    let savedAt = stepBegan;
    const pause = async (): Promise<void> => {
      if (this.passId !== pass.id) throw new Interrupted();
      await this.report(pass, inspection);
      if (this.isStopping) await this.leave(pass, (state) => ({ ...state, pass: { ...pass, holder: null } }));
      if (stepBegan - savedAt > SAVE_EVERY_MILLISECONDS) {
        await this.save(pass, (state) => ({ ...state, pass: { ...pass, savedAt: Date.now() } }));
        savedAt = stepBegan;
      }
      const delay = (performance.now() - stepBegan) * (pass.isRequested ? PAUSES.requested : PAUSES.background);
      await sleep(Math.min(delay, MAX_PAUSE_MILLISECONDS));
      stepBegan = performance.now();
    };
    await new LogWalk(this.chain, inspection, progress, pause).run(archived);

    if (inspection.faults > MAX_FINDINGS) inspection.found.push(totalFinding(inspection.faults));
    await this.report(pass, inspection);
    const { head, events } = progress;
    const from = (archived?.position ?? 0) + 1;
    const verdict = { startedAt: pass.startedAt, endedAt: Date.now(), from, head, events };
    await this.save(pass, ({ isWanted }) => ({ isWanted, last: verdict }));
  }

  /** Stores what has been found since the last step. */
  private async report(pass: Pass, inspection: Inspection): Promise<void> {
    pass.faults = inspection.faults;
    if (inspection.found.length === 0) return;
    // Rows that were archived meanwhile were not removed by tampering, so the pass starts again.
    if (pass.archiving !== (await this.chain.archivingProgress()))
      await this.leave(pass, (state) => ({ ...state, pass: this.newPass(pass.isRequested) }));
    await this.faults.record(inspection.found.splice(0));
    if (this.keys.awaited.length > 0) throw new Interrupted();
  }

  private async save({ id }: Pass, change: (state: CheckState) => CheckState): Promise<void> {
    const isOurs = ({ pass }: CheckState): boolean => pass?.id === id && pass.holder === this.holder;
    if (!(await this.checks.update((state) => (isOurs(state) ? change(state) : undefined)))) throw new Interrupted();
  }

  private async leave(pass: Pass, change: (state: CheckState) => CheckState): Promise<never> {
    await this.save(pass, change);
    throw new Interrupted();
  }
}
