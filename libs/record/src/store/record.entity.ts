import { Entity, Index } from 'typeorm';
import { FlagColumn, IdColumn, InstantColumn, IntegerColumn, TextColumn, WholeColumn } from '#database';

export type WriteMethod = 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export abstract class Version {
  @WholeColumn({ primary: true }) resource_key!: number;
  abstract version: number;
  /** `Type/id`. */
  @TextColumn({ length: 110 }) reference!: string;
  @TextColumn({ length: 40 }) type!: string;
  @InstantColumn() updated_at!: number;
  /** The method that made this version. After DELETE, `content` is empty. */
  @TextColumn({ length: 6 }) method!: WriteMethod;
  /** Whether it is a twin that only `/v2` may change. */
  @FlagColumn() is_read_only!: boolean;
  /** The ids of the residents that it is about, with spaces between. A deletion keeps them. */
  @TextColumn() residents!: string;
  /** The JSON exactly as it is returned. */
  @TextColumn() content!: string;
}

@Entity('fhir_resource')
@Index('ux_fhir_resource_reference', ['reference'], { unique: true })
@Index(['type', 'resource_key'])
@Index(['type', 'updated_at', 'resource_key'])
@Index(['updated_at', 'resource_key'])
export class StoredResource extends Version {
  @IntegerColumn() version!: number;
}

/** A version that was replaced. Keeping these apart lets a create write its content only once. */
@Entity('fhir_version')
@Index(['type', 'updated_at', 'resource_key'])
@Index(['updated_at', 'resource_key'])
export class PastVersion extends Version {
  @IntegerColumn({ primary: true }) version!: number;
}

/** A string, token, URI or reference that a current resource is found by. See `encoding.ts`. */
@Entity('fhir_term', { withoutRowid: true })
@Index(['slot', 'term', 'qualifier', 'resource_key'])
export class Term {
  @WholeColumn({ primary: true }) resource_key!: number;
  @IntegerColumn({ primary: true }) slot!: number;
  @TextColumn({ primary: true, length: 200 }) term!: string;
  @WholeColumn({ primary: true }) qualifier!: number;
}

/** A date, number or quantity that a current resource is found by. */
@Entity('fhir_range', { withoutRowid: true })
@Index(['slot', 'high', 'low', 'resource_key'])
export class Range {
  @WholeColumn({ primary: true }) resource_key!: number;
  @IntegerColumn({ primary: true }) slot!: number;
  @IntegerColumn({ primary: true }) ordinal!: number;
  @WholeColumn() low!: number;
  @WholeColumn() high!: number;
  @WholeColumn() unit_system!: number;
  @WholeColumn() unit_code!: number;
  @WholeColumn() unit_text!: number;
}

/** A resource type whose index rows must be rebuilt, and how far that has come. */
@Entity('fhir_reindex')
export class ReindexTask {
  @IdColumn({ primary: true }) id!: string;
  @WholeColumn() after_key!: number;
}

/** A resident whom a resource was about, and is no longer. The index knows only current versions. */
@Entity('fhir_former_resident', { withoutRowid: true })
export class FormerResident {
  @IdColumn({ primary: true }) resident_id!: string;
  @WholeColumn({ primary: true }) resource_key!: number;
  /** The last version that was about the resident. */
  @IntegerColumn({ primary: true }) version!: number;
}
