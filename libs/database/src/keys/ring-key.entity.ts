import { Entity } from 'typeorm';
import { IdColumn } from '../columns.js';

/** The id of a key of the ring that stored values may be sealed with. */
@Entity('ring_key')
export class RingKey {
  @IdColumn({ primary: true }) id!: string;
}
