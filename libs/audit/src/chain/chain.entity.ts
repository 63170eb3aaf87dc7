import { Entity } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';

/** Events that are committed but not yet sealed. This row commits with them, so the sealer misses none. */
@Entity('audit_pending')
export class PendingGroup {
  @IdColumn({ primary: true }) id!: string;
  @TextColumn() event_ids!: string;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}

/** A link of the chain. Its MAC covers the link before it and the ids of its events, in order. */
@Entity('audit_seal')
export class Seal {
  @IntegerColumn({ primary: true }) position!: number;
  @InstantColumn() sealed_at!: number;
  @TextColumn() event_ids!: string;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}
