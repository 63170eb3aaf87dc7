import { Entity } from 'typeorm';
import { FlagColumn, InstantColumn, IntegerColumn, JsonColumn, Stored, TextColumn } from '#database';
import type { AuthMethod } from './auth-method.js';
import type { Jwks } from './public-keys.js';

/** An enrolled system. Its `id` is its OAuth `client_id`. */
@Entity('oauth_client')
export class Client extends Stored {
  @TextColumn({ length: 200 }) name!: string;
  @JsonColumn() grant_types!: string[];
  @JsonColumn() scope!: string[];
  @JsonColumn() redirect_uris!: string[];
  /** If the client authenticates another way, this is the hash of a secret that nobody was shown. */
  @TextColumn({ length: 200 }) secret_hash!: string;
  @FlagColumn() active!: boolean;
  @TextColumn({ length: 200, nullable: true }) former_secret_hash!: string | null;
  @InstantColumn({ nullable: true }) former_secret_until!: number | null;
  @TextColumn({ length: 40, nullable: true }) token_endpoint_auth_method!: AuthMethod | null;
  @JsonColumn({ nullable: true }) jwks!: Jwks | null;
  @TextColumn({ length: 2000, nullable: true }) jwks_uri!: string | null;
  @JsonColumn({ nullable: true }) certificates!: string[] | null;
  @JsonColumn({ nullable: true }) allowed_ips!: string[] | null;
  @TextColumn({ length: 2000, nullable: true }) launch_uri!: string | null;
  @IntegerColumn({ nullable: true }) rate_limit!: number | null;
  @IntegerColumn({ nullable: true }) read_allowance!: number | null;
}

/** The defaults of a client that authenticates with a secret. */
export const PLAIN_CLIENT = {
  redirect_uris: [] as string[],
  active: true,
  former_secret_hash: null,
  former_secret_until: null,
  token_endpoint_auth_method: null,
  jwks: null,
  jwks_uri: null,
  certificates: null,
  allowed_ips: null,
  launch_uri: null,
  rate_limit: null,
  read_allowance: null,
};
