import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { type Labels, Metrics, Settings } from '#platform';
import type { Extraction } from '../reading/extraction.js';
import { Unreadable } from '../pages/page.js';
import type { Status } from '../report/report.entity.js';
import { verdictOf } from '../reading/verdict.js';

const OUTCOMES = ['approved', 'review_required', 'rejected', 'unreadable', 'error'];
const DECISIONS = [
  ...['approved', 'review_required', 'duplicate'].map((status) => ({ by: 'pipeline', status })),
  ...['approved', 'rejected'].map((status) => ({ by: 'reviewer', status })),
];

/** Counts extractions and decisions in the process that makes them. */
@Injectable()
export class LabMetricsService {
  private readonly countReading: (labels: Labels) => void;
  private readonly timeReading: (labels: Labels, seconds: number) => void;
  private readonly countDecision: (labels: Labels) => void;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    metrics: Metrics,
  ) {
    this.countReading = metrics.counter(
      { name: 'rai_lab_extractions_total', help: 'Documents read, by their verdict.', labelNames: ['outcome'] },
      () => OUTCOMES.map((outcome) => ({ outcome })),
    );
    this.timeReading = metrics.histogram({
      name: 'rai_lab_extraction_duration_seconds',
      help: 'Time to read a document, with the wait for a reader.',
      buckets: [0.1, 0.5, 1, 2.5, 5, 10, 30, 60, 300],
    });
    this.countDecision = metrics.counter(
      { name: 'rai_lab_decisions_total', help: 'Lab reports given a status.', labelNames: ['by', 'status'] },
      () => DECISIONS,
    );
  }

  async measured(reading: Promise<Extraction>, signal?: AbortSignal): Promise<Extraction> {
    const began = performance.now();
    try {
      const extraction = await reading;
      this.countReading({ outcome: verdictOf(extraction, this.settings.lab.thresholds).status });
      this.timeReading({}, (performance.now() - began) / 1000);
      return extraction;
    } catch (error) {
      if (!signal?.aborted) this.countReading({ outcome: error instanceof Unreadable ? 'unreadable' : 'error' });
      throw error;
    }
  }

  /** The caller must be in the transaction that changes the report's status. */
  decided(before: Status, status: Status): void {
    this.database.afterCommit(() =>
      this.countDecision({ by: before === 'processing' ? 'pipeline' : 'reviewer', status }),
    );
  }
}
