import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';
import type { TemplateType } from '#mapper';

/** Rows are only added, so their number tells whether any template has changed. */
@Entity('template_version')
@Index(['name', 'version'])
@Index(['is_current', 'size'])
export class TemplateVersion {
  @IdColumn({ primary: true }) id!: string;
  @TextColumn({ length: 200 }) name!: string;
  @IntegerColumn() version!: number;
  /** True for the latest version, unless that is a deletion. */
  @FlagColumn() is_current!: boolean;
  @TextColumn({ length: 10 }) type!: TemplateType;
  @IntegerColumn() size!: number;
  /** The content is null for a deletion. */
  @TextColumn({ nullable: true }) content!: string | null;
  @InstantColumn() created_at!: number;
}
