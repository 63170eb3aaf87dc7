import { Entity } from 'typeorm';
import { TextColumn } from '#database';

/** Work that a migration left to do, and the last case that is done. */
@Entity('care_backfill')
export class BackfillTask {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() after_id!: string;
}
