import { Entity } from 'typeorm';
import { TextColumn } from '../columns.js';

/** The id of a key of the ring that stored values may be sealed with. */
@Entity('ring_key')
export class RingKey {
  @TextColumn({ primary: true }) id!: string;
}
