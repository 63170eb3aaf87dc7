import type { Conformance } from '../profiles/conformance.js';
import type { Issue, Resource } from '../resource.js';
import type { PathStep } from './path-steps.js';

/** A validation error, and where it is. */
export interface ValidationError {
  issue: Issue;
  /** The key of the invariant, if one failed. */
  invariant: string | undefined;
  steps: PathStep[];
  /** The value at the end of the path. */
  value: unknown;
  resource: Resource;
  conformance: Conformance;
}

/** Repairs one kind of error and describes what it did. Returns undefined for other errors. */
export type Repair = (error: ValidationError) => string | undefined;
