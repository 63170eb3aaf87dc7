import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Clock, Settings, TooLarge, TooMany, Unprocessable, Unsupported } from '#platform';
import { CodeService } from '../code/code.service.js';
import type { Extraction } from '../reading/extraction.js';
import { LabMetricsService } from '../metrics/lab-metrics.service.js';
import { type Language, type Page, Unreadable } from '../pages/page.js';
import { type Load, ReaderPool } from './reader-pool.js';

const MAX_WAITING = 50;
const REFUSALS = { unsupported: Unsupported, damaged: Unprocessable, limit: TooLarge };

export function refuseUnreadable(error: unknown): never {
  throw error instanceof Unreadable ? new REFUSALS[error.kind](error.message) : error;
}

/** Runs the reader pool with the server's settings and the codes that reviewers have confirmed. */
@Injectable()
export class ReaderService implements OnApplicationShutdown {
  private readonly pool = new ReaderPool();

  constructor(
    private readonly codes: CodeService,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly metrics: LabMetricsService,
  ) {}

  /** Refuses a synchronous request when the queue is full. */
  requireCapacity(): void {
    if (this.pool.waiting >= MAX_WAITING) throw new TooMany(`${MAX_WAITING} documents are waiting to be read.`, 10);
  }

  read(load: Load, language?: Language, signal?: AbortSignal): Promise<Extraction> {
    const reading = this.pool.read(load, {
      language,
      signal,
      today: this.clock.today(),
      seconds: this.settings.lab.seconds,
      known: (first) => this.codes.knownFor(first),
    });
    return this.metrics.measured(reading, signal);
  }

  render(load: Load, number: number, page?: Pick<Page, 'rotation' | 'skew'>): Promise<Buffer> {
    this.requireCapacity();
    return this.pool.render(load, number, page).catch(refuseUnreadable);
  }

  onApplicationShutdown(): void {
    this.pool.close();
  }
}
