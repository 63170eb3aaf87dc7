import type { JsonWebKey } from 'node:crypto';
import { Entity } from 'typeorm';
import { IdColumn, InstantColumn, JsonColumn, TextColumn } from '#database';

/** A key that signs id tokens. Its id is its `kid`, and rises with time. */
@Entity('signing_key')
export class SigningKey {
  @IdColumn({ primary: true }) id!: string;
  @JsonColumn() public_jwk!: JsonWebKey;
  /** The private JWK under the key ring, in base64. */
  @TextColumn() sealed!: string;
  @InstantColumn() created_at!: number;
  /** When the public key stops being published. */
  @InstantColumn() expires_at!: number;
}
