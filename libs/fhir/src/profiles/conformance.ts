import type { Expansion } from '../definitions/model.js';
import { type Canonical, CORE, type StructureDefinition, withoutVersion } from '../definitions/source.js';
import { coreCanonical, isResourceType, typeInfo } from '../definitions/tables.js';
import { Terminology } from '../definitions/terminology.js';
import type { Resource } from '../resource.js';
import { compileProfile, type Profile } from './rules.js';
import { US_CORE_PROFILES } from './us-core.js';

const KINDS = ['StructureDefinition', 'ValueSet', 'CodeSystem'];

/** The type that a URL stands for, if it is one of R4's base definitions. */
function baseTypeOf(url: string): string | undefined {
  const name = url.startsWith(CORE) ? url.slice(CORE.length) : '';
  return name === 'Resource' || name === 'DomainResource' || typeInfo(name) ? name : undefined;
}

/** The definitions that validation may use: R4's, the built-in profiles, and those given, which take precedence. */
export class Conformance {
  private readonly definitions = new Map<string, Canonical>(US_CORE_PROFILES.map((profile) => [profile.url, profile]));
  private readonly profiles = new Map<string, Profile | undefined>();
  private readonly terminology = new Terminology((url) => this.find(url));

  constructor(resources: Resource[] = []) {
    for (const resource of resources) {
      if (KINDS.includes(resource.resourceType) && typeof resource.url === 'string') {
        this.definitions.set(resource.url, resource as unknown as Canonical);
      }
    }
  }

  /** The URLs of the built-in and given profiles for a resource type. */
  profilesOf(type: string): string[] {
    if (!isResourceType(type)) return [];
    return [...this.definitions.values()]
      .filter((found) => found.resourceType === 'StructureDefinition' && found.type === type && !baseTypeOf(found.url))
      .map(({ url }) => url);
  }

  /** Returns undefined if the profile or its base is unknown or malformed. */
  profile(canonical: string): Profile | undefined {
    const url = withoutVersion(canonical);
    if (this.profiles.has(url)) return this.profiles.get(url);
    const type = this.typeOf(url);
    // Unknown URLs come from callers, so remembering them would grow without bound.
    if (!type) return undefined;
    const profile = tryOrUndefined(() => this.compile(url, type));
    this.profiles.set(url, profile);
    return profile;
  }

  /** The type that a profile constrains. */
  typeOf(canonical: string): string | undefined {
    const url = withoutVersion(canonical);
    const type = baseTypeOf(url) ?? this.structure(url)?.type;
    return typeof type === 'string' ? type : undefined;
  }

  expand(valueSet: string): Expansion | undefined {
    return tryOrUndefined(() => this.terminology.expand(valueSet));
  }

  codesOf(system: string): ReadonlySet<string> | undefined {
    return tryOrUndefined(() => this.terminology.codesOf(system));
  }

  private find(url: string): Canonical | undefined {
    return this.definitions.get(url) ?? coreCanonical(url);
  }

  private structure(url: string): StructureDefinition | undefined {
    const found = this.find(url);
    return found?.resourceType === 'StructureDefinition' ? found : undefined;
  }

  private compile(url: string, type: string): Profile | undefined {
    const lineage: StructureDefinition[] = [];
    for (let next = url; !baseTypeOf(next);) {
      const structure = this.structure(next);
      if (!structure || lineage.includes(structure)) return undefined;
      lineage.unshift(structure);
      if (structure.snapshot) break;
      next = withoutVersion(structure.baseDefinition ?? '');
    }
    return compileProfile(url, type, lineage);
  }
}

/** Loaded definitions are not validated, and a malformed one must not fail every write. */
function tryOrUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
