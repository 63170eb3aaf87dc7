import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { Signature } from '../signature/signature.js';
import type { Finding, SourceStatus } from './findings/finding.js';

export const ALERT_STATUSES = ['open', 'acknowledged'] as const;

/** A resource, an assessment or a lab report's row that has shown an alert's finding. */
export interface Source {
  reference: string;
  assessment?: { id: string; original_id: string };
  status: SourceStatus;
  /** The finding as this source last showed it. */
  finding: Finding;
}

@Entity('alert')
@Index(['resident_id', 'id'])
@Index(['status', 'id'])
export class Alert extends Stored {
  @IdColumn() @ForeignKey('resident') resident_id!: string;
  /** The assessment, lab report or resource that raised the alert. In an unmerge, the alert goes where that goes. */
  @TextColumn({ length: 110 }) source_id!: string;
  @TextColumn({ length: 16 }) status!: (typeof ALERT_STATUSES)[number];
  /** The finding as it was when it raised the alert. */
  @JsonColumn() finding!: Finding;
  @JsonColumn() sources!: Source[];
  /** The signature's `reason` is the note, which may be empty. */
  @JsonColumn({ nullable: true }) acknowledgement!: Signature | null;
  /** The last time that an acknowledgement was taken back. */
  @JsonColumn({ nullable: true }) reopening!: Signature | null;
}

/** An alert is current while any source still shows its finding. */
export function sourceStatusOf({ sources }: Pick<Alert, 'sources'>): SourceStatus {
  return (sources.find(({ status }) => status === 'current') ?? sources.at(-1))?.status ?? 'deleted';
}
