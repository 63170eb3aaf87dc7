import { Entity } from 'typeorm';
import { JsonColumn, Stored, TextColumn } from '#database';
import type { Change } from './change.js';
import type { VisitEvent } from './visit-event.js';

/** An ADT event and what it did, so that one that comes late can be put before it. */
@Entity('hl7_stay_event')
export class StayEvent extends Stored {
  @TextColumn() resident_id!: string;
  @TextColumn() client_id!: string;
  @JsonColumn() event!: VisitEvent;
  @JsonColumn() change!: Change;
}
