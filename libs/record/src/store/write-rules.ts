import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { Resource } from '#fhir';
import { SetupError, type SqlCondition } from '#platform';
import { idOf, typeOf } from './versions.js';

export interface WriteDetails {
  hasNewId: boolean;
  /** Whether the resource was found by another system's identifier, and not by our own id. */
  isByNumber: boolean;
}

/** One of several FHIR writes that a module carries over to its own rows. */
export interface CarriedWrite extends WriteDetails {
  id: string;
  resource: Resource;
  /** Runs the checks of this write, so that a refusal names its entry. */
  asEntry: (work: () => Promise<void>) => Promise<void>;
}

/** How a care module governs a resource type. `record` never imports `care`, so the modules register these. */
export interface TypeRules {
  /** The `/v2` route that changes a twin of this type. */
  route(id: string): string | Promise<string>;
  /** The lock under which the module changes its own row, if FHIR may change the twin too. */
  lockName?(id: string): string;
  /**
   * Applies a FHIR write to the module's own row, or throws. Without `resource` it is a deletion. It must throw before
   * it writes anything, because a failed entry of a batch is not rolled back.
   */
  apply?(id: string, resource: Resource | undefined, how: WriteDetails): Promise<void>;
  /** Takes the place of `apply` for creates and updates that follow one another, so that they can share queries. */
  applyAll?(writes: CarriedWrite[]): Promise<void>;
  /**
   * Offers the module a resource that is not a twin. If the module makes a row from it and returns true, the resource
   * is stored as that row's read-only twin. Like `apply`, it must throw before it writes.
   */
  adopt?(id: string, resource: Resource, hasNewId: boolean, isHistory: boolean): Promise<boolean>;
  /** If limited callers may see only the resources that they made, this is the condition for those. */
  isOwn?(referenceColumn: string): SqlCondition;
  /** What `adopt` would lock, so that a Bundle can take all its locks in one order. */
  lockedToAdopt?(resource: Resource): string | undefined;
}

/** A module that keeps some of a type's read-only twins. A type may have any number of these, beside its `TypeRules`. */
export interface TwinOwner {
  /** Tells this module's twins from other modules', such as by the system of their code. */
  owns(twin: Resource): boolean;
  /** The `/v2` route that changes one of its twins. */
  route(id: string): string;
}

/** A new version of a resource, or its deletion. */
export interface Written {
  reference: string;
  /** Absent for a deletion. */
  now?: { resource: Resource; residents: string[] };
  /** Absent for a resource that did not exist. */
  before?: Written['now'];
  /** Whether a care module has adopted the resource. */
  isTwin: boolean;
  /** Whether it comes from an import. */
  isLoaded: boolean;
  /** Whether it comes from an import or a sync, and so may be years old. */
  isHistory: boolean;
}

/** Runs in the transaction of a change, before the change is stored. Any lock that it needs waits for the commit. */
export type Watcher = (written: Written) => Promise<void>;

@Injectable()
export class WriteRules {
  readonly watchers: { types: readonly string[]; watcher: Watcher }[] = [];
  private readonly byType = new Map<string, TypeRules>();
  private readonly owners = new Map<string, TwinOwner[]>();

  constructor(private readonly database: Database) {}

  register(type: string, rules: TypeRules): void {
    if (this.byType.has(type))
      throw new SetupError(`Two modules register the rules of ${type}. To share the type, use Twins.registerOwner.`);
    this.byType.set(type, rules);
    this.requireShareable(type);
  }

  registerOwner(type: string, owner: TwinOwner): void {
    this.owners.set(type, [...(this.owners.get(type) ?? []), owner]);
    this.requireShareable(type);
  }

  isShared(type: string): boolean {
    return this.owners.has(type);
  }

  /** A twin that no owner claims belongs to the module that registered the type's rules. */
  ownerOf(twin: Resource): TwinOwner | TypeRules | undefined {
    const [owner, another] = this.owners.get(twin.resourceType)?.filter((one) => one.owns(twin)) ?? [];
    if (another) throw new Error(`Two modules claim the same ${twin.resourceType}. Make their \`owns\` narrower.`);
    return owner ?? this.of(twin.resourceType);
  }

  of(type: string): TypeRules | undefined {
    return this.byType.get(type);
  }

  watchersOf(type: string): Watcher[] {
    return this.watchers.filter(({ types }) => types.includes(type)).map(({ watcher }) => watcher);
  }

  /** The type's rules, if a FHIR write changes a module's own rows too. */
  rulesThatWrite(type: string): TypeRules | undefined {
    const rules = this.of(type);
    return rules && ('apply' in rules || 'adopt' in rules) ? rules : undefined;
  }

  /** Writes share this lock and a delete holds it alone, so neither misses the other. Take it before other locks. */
  lockReferences(mode: 'optimistic' | 'shared' | 'exclusive'): Promise<void> {
    return mode === 'optimistic'
      ? this.database.lockOptimistically('references')
      : this.database.lock('references', mode);
  }

  /** @param sent Resources about to be written. */
  lock(references: string[], sent: Resource[] = []): Promise<void> {
    const needed = sent.flatMap((resource) => this.of(resource.resourceType)?.lockedToAdopt?.(resource) ?? []);
    return this.database.lock(
      [...references, ...needed].map(
        (reference) => this.of(typeOf(reference))?.lockName?.(idOf(reference)) ?? `record:${reference}`,
      ),
    );
  }

  private requireShareable(type: string): void {
    if (this.isShared(type) && this.of(type)?.apply)
      throw new SetupError(`Every ${type} is a row of one module, so no other can keep twins of that type.`);
  }
}
