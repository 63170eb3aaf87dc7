import { Entity } from 'typeorm';
import { IdColumn, JsonColumn } from '../columns.js';

/** A change to a `/v2` resource, or the end of a job. */
export interface DomainEvent {
  /** Such as `resident.created`. */
  event: string;
  id: string;
  version?: number;
  resident_id?: string;
  /** Where the resident had cases, for an event that has ended the reach that those gave. */
  organization_ids?: string[];
  /** Of a job. */
  owner?: string;
  /** More for the payload. Never personal data. */
  details?: Record<string, string | number>;
}

/** A new version of a FHIR resource. */
export interface RecordEvent {
  type: string;
  key: number;
}

/** What one commit has to tell. */
@Entity('outbox')
export class OutboxEntry {
  @IdColumn({ primary: true }) id!: string;
  @JsonColumn() notices!: { at: number; events: (DomainEvent | RecordEvent)[] };
}
