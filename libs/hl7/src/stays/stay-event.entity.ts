import { Entity, Index } from 'typeorm';
import { IdColumn, JsonColumn, Stored } from '#database';
import type { Change } from './change.js';
import type { VisitEvent } from './visit-event.js';

/** An ADT event and its effect, which is stored so that a late event can be put before it. */
@Entity('hl7_stay_event')
@Index(['resident_id', 'client_id', 'id'])
export class StayEvent extends Stored {
  @IdColumn() resident_id!: string;
  @IdColumn() client_id!: string;
  @JsonColumn() event!: VisitEvent;
  @JsonColumn() change!: Change;
}
