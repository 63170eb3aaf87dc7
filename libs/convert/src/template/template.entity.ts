import { Entity } from 'typeorm';
import { FlagColumn, InstantColumn, IntegerColumn, TextColumn } from '#database';
import type { TemplateType } from '#mapper';

/** Rows are only added, so their number tells whether any template has changed. */
@Entity('template_version')
export class TemplateVersion {
  @TextColumn({ primary: true }) id!: string;
  @TextColumn() name!: string;
  @IntegerColumn() version!: number;
  /** Whether it is the latest, and no deletion. */
  @FlagColumn() is_current!: boolean;
  @TextColumn() type!: TemplateType;
  @IntegerColumn() size!: number;
  /** Null for a deletion. */
  @TextColumn() content!: string | null;
  @InstantColumn() created_at!: number;
}
