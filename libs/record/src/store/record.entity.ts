import { Entity } from 'typeorm';
import { FlagColumn, InstantColumn, IntegerColumn, TextColumn, WholeColumn } from '#database';

export type WriteMethod = 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export abstract class Version {
  @WholeColumn({ primary: true }) resource_key!: number;
  abstract version: number;
  /** `Type/id`. */
  @TextColumn() reference!: string;
  @TextColumn() type!: string;
  @InstantColumn() updated_at!: number;
  /** What made this version. After DELETE, `content` is empty. */
  @TextColumn() method!: WriteMethod;
  /** A twin that only `/v2` may change. */
  @FlagColumn() is_read_only!: boolean;
  /** The ids of the residents that it is about, with spaces between. A deletion keeps them. */
  @TextColumn() residents!: string;
  /** The JSON exactly as it is answered. */
  @TextColumn() content!: string;
}

@Entity('fhir_resource')
export class StoredResource extends Version {
  @IntegerColumn() version!: number;
}

/** A version that was replaced. A create therefore writes its content once. */
@Entity('fhir_version')
export class PastVersion extends Version {
  @IntegerColumn({ primary: true }) version!: number;
}

/** A string, token, URI or reference that a current resource is found by. See `encoding.ts`. */
@Entity('fhir_term')
export class Term {
  @WholeColumn({ primary: true }) resource_key!: number;
  @IntegerColumn({ primary: true }) slot!: number;
  @TextColumn({ primary: true }) term!: string;
  @WholeColumn({ primary: true }) qualifier!: number;
}

/** A date, number or quantity that a current resource is found by. */
@Entity('fhir_range')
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
  @TextColumn({ primary: true }) id!: string;
  @WholeColumn() after_key!: number;
}

/** A resident whom a resource was about, and is no longer. The index knows only current versions. */
@Entity('fhir_former_resident')
export class FormerResident {
  @TextColumn({ primary: true }) resident_id!: string;
  @WholeColumn({ primary: true }) resource_key!: number;
  /** The last version that was. */
  @IntegerColumn({ primary: true }) version!: number;
}
