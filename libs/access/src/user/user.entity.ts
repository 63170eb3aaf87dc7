import { Entity } from 'typeorm';
import { FlagColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Identity {
  issuer: string;
  subject: string;
}

@Entity('user_account')
export class User extends Stored {
  @TextColumn() username!: string;
  /** Without one the user cannot sign in. */
  @TextColumn() password_hash!: string | null;
  @TextColumn() firstname!: string | null;
  @TextColumn() lastname!: string | null;
  @TextColumn() email!: string | null;
  @FlagColumn() active!: boolean;
  /** Until the user has a role, this one may manage them whatever their own organization limits. */
  @TextColumn() created_by!: string | null;
  /** Who the user is at the identity provider. Such a user has no password here. */
  @JsonColumn() identity_provider!: Identity | null;
  // Hashed or folded for searching; the repository keeps them.
  @TextColumn() identity_key?: string | null;
  @TextColumn() username_key?: string;
  @TextColumn() firstname_key?: string;
  @TextColumn() lastname_key?: string;
}
