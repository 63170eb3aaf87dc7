import { Entity } from 'typeorm';
import { IntegerColumn, Stored, TextColumn } from '#database';

@Entity('organization')
export class Organization extends Stored {
  @TextColumn() name!: string;
  @TextColumn() parent_id!: string | null;
  /** The folded name; the repository keeps it. */
  @TextColumn() name_key?: string;
}

/** One row for each organization and each of its ancestors, itself included, so a subtree is a plain join. */
@Entity('organization_path')
export class OrganizationPath {
  @TextColumn({ primary: true }) ancestor_id!: string;
  @TextColumn({ primary: true }) organization_id!: string;
  @IntegerColumn() depth!: number;
}
