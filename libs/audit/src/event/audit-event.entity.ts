import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';

/** Lists are words with spaces between, not JSON, so a row can be read and verified whatever was done to it. */
@Entity('audit_event')
@Index(['user_id', 'id'])
@Index(['client_id', 'id'])
@Index(['action', 'id'])
@Index(['outcome', 'id'])
@Index(['request_id'])
@Index(['alert', 'id'], { where: 'alert IS NOT NULL' })
export class AuditEvent {
  /** A UUIDv7 that starts with `occurred_at`, so the primary key is also the index of time. */
  @IdColumn({ primary: true }) id!: string;
  @InstantColumn() occurred_at!: number;
  @TextColumn({ length: 64 }) request_id!: string;
  @IdColumn({ nullable: true }) user_id!: string | null;
  @IdColumn({ nullable: true }) client_id!: string | null;
  @TextColumn({ length: 64, nullable: true }) ip!: string | null;
  @TextColumn({ length: 16, nullable: true }) method!: string | null;
  @TextColumn({ length: 200, nullable: true }) route!: string | null;
  @TextColumn({ length: 32 }) action!: string;
  @TextColumn({ length: 64, nullable: true }) resource_type!: string | null;
  @IdColumn({ nullable: true }) resource_id!: string | null;
  @TextColumn() resident_ids!: string;
  @TextColumn() changed_fields!: string;
  @TextColumn({ length: 16 }) outcome!: string;
  @IntegerColumn({ nullable: true }) status!: number | null;
  @TextColumn({ length: 200, nullable: true }) purpose!: string | null;
  @TextColumn({ length: 200, nullable: true }) detail!: string | null;
  @TextColumn({ length: 16, nullable: true }) alert!: string | null;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}

/** Finds events by resident. It repeats `resident_ids`, and verification checks that the two agree. */
@Entity('audit_resident', { withoutRowid: true })
@Index(['resident_id', 'event_id'])
export class AuditResident {
  @IdColumn({ primary: true }) event_id!: string;
  @IdColumn({ primary: true }) resident_id!: string;
}
