import { Entity } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';

/** Replaces, in the chain, a run of seals that was moved to a file. It is also that file's first line. */
@Entity('audit_archive')
export class Archive {
  @IntegerColumn({ primary: true }) first_position!: number;
  @IntegerColumn() last_position!: number;
  /** The MAC of the seal before the first. */
  @TextColumn({ length: 64, nullable: true }) previous_mac!: string | null;
  @TextColumn({ length: 64 }) last_mac!: string;
  @IntegerColumn() events!: number;
  /** No event of this archive, or of an earlier one, is later. */
  @InstantColumn() last_event_at!: number;
  @InstantColumn() archived_at!: number;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}

/** Lets a delete past the append-only triggers. It is never committed, so only its own transaction sees it. */
@Entity('audit_permit')
export class Permit {
  @IdColumn({ primary: true }) id!: string;
}
