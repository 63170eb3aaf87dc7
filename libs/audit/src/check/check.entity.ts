import { Entity } from 'typeorm';
import { TextColumn } from '#database';

/** The one row that says how far the full check has come, and what the last one covered. */
@Entity('audit_check')
export class CheckRecord {
  @TextColumn({ primary: true }) id!: string;
  /** JSON, which is parsed only once its MAC has been verified. */
  @TextColumn() state!: string;
  @TextColumn() key_id!: string;
  @TextColumn() mac!: string;
}
