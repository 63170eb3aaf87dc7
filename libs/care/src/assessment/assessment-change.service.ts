import { Injectable } from '@nestjs/common';
import type { Assessment } from './assessment.entity.js';

export interface AssessmentChange {
  assessment: Assessment;
  /** Absent for a new assessment. */
  before?: Assessment;
  /** The assessment comes from an import or a sync. */
  isHistory?: boolean;
}

type Listener = (change: AssessmentChange) => Promise<void>;

/** Tells other modules when an assessment's answers or status are stored, or a draft is deleted. */
@Injectable()
export class AssessmentChangeService {
  private readonly listeners: Listener[] = [];

  /** A listener runs in the same transaction, under the resident's lock. */
  onStored(listener: Listener): void {
    this.listeners.push(listener);
  }

  async notify(change: AssessmentChange): Promise<void> {
    for (const listener of this.listeners) await listener(change);
  }
}
