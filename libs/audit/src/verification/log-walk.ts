import { chunks } from '#database';
import { timeOfId } from '../event/event-time.js';
import type { Seal } from '../chain/chain.entity.js';
import type { ChainRepository } from '../chain/chain.repository.js';
import type { Checkpoint } from '../chain/checkpoint.js';
import { eventIdsOf } from '../chain/event-ids.js';
import type { Inspection } from './inspection.js';

const EVENTS_PER_STEP = 200;
const SEALS_PER_STEP = 20;
const GROUPS_PER_STEP = 500;

/** A walk's progress is small, plain data, so that it can be stored and another process can resume from it. */
export interface Progress {
  /** The last event that was checked, and whether that was the last of all. */
  event?: string;
  hasAllEvents: boolean;
  /** The position of the last seal that was read, and the last link that was checked. */
  position?: number;
  head: Checkpoint | null;
  events: number;
  seals: number;
  /** The number of events still in the database whose seals are archived. */
  leftOver: number;
  /** The checked events that no seal has claimed yet, and the sum of their times, which dates those that are left. */
  unchained: number;
  unchainedTimes: string;
}

export function startAfter(archived: Checkpoint | null): Progress {
  return { hasAllEvents: false, head: archived, events: 0, seals: 0, leftOver: 0, unchained: 0, unchainedTimes: '0' };
}

/** Checks every event in the database, and then every seal, in small steps. It is safe while servers write. */
export class LogWalk {
  /** @param rest Called between steps, when `progress` may be stored. */
  constructor(
    private readonly chain: ChainRepository,
    private readonly inspection: Inspection,
    private readonly progress: Progress,
    private readonly pause = (): Promise<void> => Promise.resolve(),
  ) {}

  /** The order matters: an event that was counted is, by the time each is read, in a pending group or in a seal. */
  async run(archived: Checkpoint | null, onSeal?: (seal: Seal) => void): Promise<void> {
    const { progress, inspection } = this;
    await this.checkEvents();
    const pending = await this.checkPending();
    for (let seals; (seals = await this.chain.sealsAfter(progress.position, SEALS_PER_STEP)).length > 0;) {
      for (const id of eventIdsOf(seals)) pending.delete(id);
      await this.checkSeals(seals, archived?.position);
      for (const seal of seals) onSeal?.(seal);
      // On a busy server there is always one more seal by now, but only these can hold an event that was counted.
      if (seals.length < SEALS_PER_STEP) break;
      await this.pause();
    }
    // An archive never takes the newest seal.
    if (archived && progress.seals === 0) inspection.report(`Seal ${archived.position + 1} is missing.`);

    const waiting = await this.find([...pending]);
    this.count(waiting.counted, -1);
    progress.events += waiting.total;
    if (progress.unchained > 0)
      inspection.reportUnchained(
        progress.unchained,
        Number(BigInt(progress.unchainedTimes) / BigInt(progress.unchained)),
      );
  }

  private async checkEvents(): Promise<void> {
    const { progress } = this;
    while (!progress.hasAllEvents) {
      const stored = await this.chain.eventsAfter(progress.event, EVENTS_PER_STEP);
      const ids = stored.events.map(({ id }) => id);
      this.inspection.checkEvents(ids, stored);
      this.count(ids, 1);
      progress.event = ids.at(-1) ?? progress.event;
      progress.hasAllEvents = ids.length < EVENTS_PER_STEP;
      await this.pause();
    }
  }

  private async checkPending(): Promise<Set<string>> {
    const ids = new Set<string>();
    for (let after: string | undefined = ''; after !== undefined;) {
      const groups = await this.chain.pendingAfter(after, GROUPS_PER_STEP);
      for (const group of groups) this.inspection.checkGroup(group);
      for (const id of eventIdsOf(groups)) ids.add(id);
      after = groups.length === GROUPS_PER_STEP ? groups.at(-1)?.id : undefined;
    }
    return ids;
  }

  private async checkSeals(read: Seal[], archivedTo = -Infinity): Promise<void> {
    const { progress } = this;
    const seals = read.filter(({ position }) => position > archivedTo);
    const leftOver = await this.find(eventIdsOf(read.slice(0, read.length - seals.length)));
    const live = await this.find(eventIdsOf(seals));
    // There is no pause from here on, so that a batch is never stored as half done.
    for (const seal of seals) {
      this.inspection.checkLink(seal, progress.head);
      progress.head = { position: seal.position, mac: seal.mac };
    }
    this.count([...leftOver.counted, ...live.counted], -1);
    progress.position = read.at(-1)?.position;
    progress.seals += seals.length;
    progress.events += live.total;
    progress.leftOver += leftOver.total;
  }

  /** Looks up the events that seals or pending groups name, and checks any that are newer than the counted ones. */
  private async find(ids: string[]): Promise<{ counted: string[]; total: number }> {
    const counted: string[] = [];
    let total = 0;
    const last = this.progress.event ?? '';
    for (const [index, part] of [...chunks(ids, EVENTS_PER_STEP)].entries()) {
      if (index > 0) await this.pause();
      const older = part.filter((id) => id <= last);
      const present = older.length > 0 ? await this.chain.existing(older) : [];
      this.inspection.checkPresence(older, new Set(present));
      const newer = part.filter((id) => id > last);
      const stored = await this.chain.eventsWithResidents(newer);
      this.inspection.checkEvents(newer, stored);
      counted.push(...present);
      total += present.length + stored.events.length;
    }
    return { counted, total };
  }

  private count(ids: string[], sign: 1 | -1): void {
    let times = BigInt(this.progress.unchainedTimes);
    for (const id of ids) times += BigInt(sign * (timeOfId(id) || 0));
    this.progress.unchained += sign * ids.length;
    this.progress.unchainedTimes = String(times);
  }
}
