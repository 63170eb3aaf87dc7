import { Entity } from 'typeorm';
import { IdColumn, JsonColumn } from '../columns.js';

/** A change to a `/v2` resource, or the end of a job. */
export interface DomainEvent {
  /** The event's name, such as `resident.created`. */
  event: string;
  id: string;
  version?: number;
  resident_id?: string;
  /** The organizations in which the resident had cases, if this event has ended their access to the resident. */
  organization_ids?: string[];
  /** The job's owner, if the event is the end of a job. */
  owner?: string;
  /** More fields for the payload. They must never hold personal data. */
  details?: Record<string, string | number>;
}

/** A new version of a FHIR resource. */
export interface RecordEvent {
  type: string;
  key: number;
}

/** The events of one commit. */
@Entity('outbox')
export class OutboxEntry {
  @IdColumn({ primary: true }) id!: string;
  @JsonColumn() notices!: { at: number; events: (DomainEvent | RecordEvent)[] };
}
