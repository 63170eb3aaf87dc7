import { Entity } from 'typeorm';
import { IdColumn, InstantColumn, IntegerColumn, JsonColumn, TextColumn } from '#database';
import type { InstrumentDefinition } from './definition.dto.js';

/** An uploaded instrument. A version never changes, as assessments were made with it. */
@Entity('instrument')
export class InstrumentVersion {
  @IdColumn({ primary: true }) id!: string;
  @IntegerColumn({ primary: true }) version!: number;
  @JsonColumn() definition!: InstrumentDefinition;
  @InstantColumn() created_at!: number;
}

/** A URL that an uploaded instrument has had. It stays the instrument's, as responses may name it. */
@Entity('instrument_url')
export class InstrumentUrl {
  @TextColumn({ primary: true, length: 400 }) url!: string;
  @IdColumn() instrument!: string;
}
