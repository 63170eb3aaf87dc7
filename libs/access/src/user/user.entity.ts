import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, JsonColumn, Stored, TextColumn } from '#database';

export interface Identity {
  issuer: string;
  subject: string;
}

@Entity('user_account')
@Index('ux_user_account_username_key', ['username_key'], { unique: true, where: 'deleted_at IS NULL' })
@Index(['lastname_key'])
@Index('ux_user_account_identity_key', ['identity_key'], { unique: true, where: 'identity_key IS NOT NULL' })
export class User extends Stored {
  @TextColumn({ length: 100 }) username!: string;
  /** Without a password hash the user cannot sign in here. */
  @TextColumn({ length: 200, nullable: true }) password_hash!: string | null;
  @TextColumn({ length: 200, nullable: true }) firstname!: string | null;
  @TextColumn({ length: 200, nullable: true }) lastname!: string | null;
  @TextColumn({ length: 254, nullable: true }) email!: string | null;
  @FlagColumn() active!: boolean;
  /** Until the user has a role, their creator may manage them regardless of organization limits. */
  @IdColumn({ nullable: true }) created_by!: string | null;
  /** Who the user is at the identity provider. Such a user has no password here. */
  @JsonColumn({ nullable: true }) identity_provider!: Identity | null;
  // The repository derives these hashed or folded keys for searching.
  @TextColumn({ length: 64, nullable: true }) identity_key?: string | null;
  @TextColumn({ length: 200 }) username_key?: string;
  @TextColumn({ length: 200 }) firstname_key?: string;
  @TextColumn({ length: 200 }) lastname_key?: string;
}
