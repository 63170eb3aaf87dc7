import { Entity, ForeignKey, Index } from 'typeorm';
import { IdColumn, IntegerColumn, Stored, TextColumn } from '#database';

@Entity('organization')
@Index(['name_key'])
@Index(['parent_id'])
export class Organization extends Stored {
  @TextColumn({ length: 200 }) name!: string;
  @IdColumn({ nullable: true }) @ForeignKey('organization') parent_id!: string | null;
  /** The name without case and accents. The repository sets it. */
  @TextColumn({ length: 200 }) name_key?: string;
}

/** One row for each organization and each of its ancestors, itself included, so a subtree is a plain join. */
@Entity('organization_path', { withoutRowid: true })
@Index(['organization_id', 'ancestor_id'])
export class OrganizationPath {
  @IdColumn({ primary: true }) @ForeignKey('organization') ancestor_id!: string;
  @IdColumn({ primary: true }) @ForeignKey('organization') organization_id!: string;
  @IntegerColumn() depth!: number;
}
