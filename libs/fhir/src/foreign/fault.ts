import type { Conformance } from '../profiles/conformance.js';
import type { Issue, Resource } from '../resource.js';
import type { Place } from './places.js';

/** A validation error, and where it is. */
export interface Fault {
  issue: Issue;
  /** The key of the invariant, if it is one that failed. */
  invariant: string | undefined;
  places: Place[];
  /** The value at the end of the path. */
  value: unknown;
  resource: Resource;
  conformance: Conformance;
}

/** Mends a fault of its kind and says what it did, or gives undefined. */
export type Remedy = (fault: Fault) => string | undefined;
