import { Entity } from 'typeorm';
import { IdColumn, TextColumn } from '#database';

/** The one row that says how far the full check has come, and what the last one covered. */
@Entity('audit_check')
export class CheckRecord {
  @IdColumn({ primary: true }) id!: string;
  /** JSON, which is parsed only once its MAC has been verified. */
  @TextColumn() state!: string;
  @TextColumn({ length: 16 }) key_id!: string;
  @TextColumn({ length: 64 }) mac!: string;
}
