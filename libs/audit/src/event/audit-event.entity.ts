import { Entity } from 'typeorm';
import { InstantColumn, IntegerColumn, TextColumn } from '#database';

/** Lists are words with spaces between, not JSON, so a row can be read and verified whatever was done to it. */
@Entity('audit_event')
export class AuditEvent {
  /** A UUIDv7 that starts with `occurred_at`, so the primary key is also the index of time. */
  @TextColumn({ primary: true }) id!: string;
  @InstantColumn() occurred_at!: number;
  @TextColumn() request_id!: string;
  @TextColumn() user_id!: string | null;
  @TextColumn() client_id!: string | null;
  @TextColumn() ip!: string | null;
  @TextColumn() method!: string | null;
  @TextColumn() route!: string | null;
  @TextColumn() action!: string;
  @TextColumn() resource_type!: string | null;
  @TextColumn() resource_id!: string | null;
  @TextColumn() resident_ids!: string;
  @TextColumn() changed_fields!: string;
  @TextColumn() outcome!: string;
  @IntegerColumn() status!: number | null;
  @TextColumn() purpose!: string | null;
  @TextColumn() detail!: string | null;
  @TextColumn() alert!: string | null;
  @TextColumn() key_id!: string;
  @TextColumn() mac!: string;
}

/** Finds events by resident. It repeats `resident_ids`, and verification checks that the two agree. */
@Entity('audit_resident')
export class AuditResident {
  @TextColumn({ primary: true }) event_id!: string;
  @TextColumn({ primary: true }) resident_id!: string;
}
