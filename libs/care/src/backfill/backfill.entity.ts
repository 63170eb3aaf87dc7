import { Entity } from 'typeorm';
import { IdColumn } from '#database';

/** Work that a migration left to do, and the last case that is done. */
@Entity('care_backfill')
export class BackfillTask {
  @IdColumn({ primary: true }) id!: string;
  @IdColumn() after_id!: string;
}
