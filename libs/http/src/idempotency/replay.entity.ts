import { Entity, Index } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn, TextColumn } from '#database';

/** The stored response to a POST that carried an Idempotency-Key. */
@Entity('replay')
@Index(['expires_at'])
export class Replay {
  /** A hash of the caller and the key. */
  @IdColumn({ primary: true }) id!: string;
  @TextColumn({ length: 64 }) request_hash!: string;
  @JsonColumn() answer!: {
    status: number;
    body: unknown;
    headers?: Record<string, string | string[]>;
    /** A hash of the caller's grant. */
    grant: string;
    residentIds: string[];
  };
  @InstantColumn() expires_at!: number;
}
