import { Entity, ForeignKey, Index } from 'typeorm';
import { FlagColumn, IdColumn, JsonColumn, Stored, TextColumn } from '#database';

@Entity('role')
@Index('ux_role_name_key', ['name_key'], { unique: true, where: 'deleted_at IS NULL' })
export class Role extends Stored {
  @TextColumn({ length: 100 }) name!: string;
  @JsonColumn() privileges!: string[];
  /** The folded name; the repository keeps it. */
  @TextColumn({ length: 200 }) name_key?: string;
}

/** A role that a user has, everywhere or in one organization's subtree. */
@Entity('user_role')
@Index(['user_id'])
@Index(['role_id'])
@Index(['organization_id'])
export class Assignment extends Stored {
  @IdColumn() @ForeignKey('user_account') user_id!: string;
  @IdColumn() @ForeignKey('role') role_id!: string;
  @IdColumn({ nullable: true }) organization_id!: string | null;
  /** The role came from a group at the identity provider, and is removed when the user leaves that group. */
  @FlagColumn({ nullable: true }) from_group?: boolean | null;
}
