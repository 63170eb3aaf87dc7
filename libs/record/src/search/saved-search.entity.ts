import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn } from '#database';
import type { Query } from './query.js';
import type { Position } from './sort.js';

export interface SearchState {
  query: Query;
  /** The results in their original order, so that an update cannot make the reader skip or repeat one. */
  keys?: number[];
  /** Where the next run of keys starts, if there are more. */
  rest?: Position;
  total?: number;
}

/** The state of a search that does not fit in its next link. It grants no rights: each page is authorized again. */
@Entity('fhir_saved_search')
@Index(['expires_at'])
export class SavedSearch {
  @IdColumn({ primary: true }) id!: string;
  @JsonColumn() state!: SearchState & { path: string };
  @InstantColumn() expires_at!: number;
}
