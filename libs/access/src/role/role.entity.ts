import { Entity } from 'typeorm';
import { FlagColumn, JsonColumn, Stored, TextColumn } from '#database';

@Entity('role')
export class Role extends Stored {
  @TextColumn() name!: string;
  @JsonColumn() privileges!: string[];
  /** The folded name; the repository keeps it. */
  @TextColumn() name_key?: string;
}

/** A role that a user has, everywhere or in one organization's subtree. */
@Entity('user_role')
export class Assignment extends Stored {
  @TextColumn() user_id!: string;
  @TextColumn() role_id!: string;
  @TextColumn() organization_id!: string | null;
  /** It came from a group at the identity provider, and goes with it. */
  @FlagColumn() from_group?: boolean | null;
}
