import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn } from '#database';
import type { Query } from './query.js';
import type { Position } from './sort.js';

export interface SearchState {
  query: Query;
  /** The order of the results as it was, so that an update cannot move one past the reader. */
  keys?: number[];
  /** Where the next run of keys starts, if there are more. */
  rest?: Position;
  total?: number;
}

/** What a next link stands for, when the link cannot hold it. It gives no rights: each page is authorized anew. */
@Entity('fhir_saved_search')
@Index(['expires_at'])
export class SavedSearch {
  @IdColumn({ primary: true }) id!: string;
  @JsonColumn() state!: SearchState & { path: string };
  @InstantColumn() expires_at!: number;
}
