export interface SyncOptions {
  /** The source's FHIR base, with no slash at the end. */
  url: string;
  clientId?: string;
  clientSecret?: string;
  /** PEM or a JWK, for SMART Backend Services. */
  privateKey?: string;
  keyId?: string;
  tokenUrl?: string;
  scope?: string;
  /** By a PractitionerRole's code, the role that it gives here. */
  roles: Map<string, string>;
  pushes: boolean;
  isDryRun: boolean;
  /** A resource fails for any fault that would refuse an ordinary write. */
  isStrict: boolean;
}

export type Outcome = 'created' | 'updated' | 'unchanged' | 'skipped' | 'removed' | 'pushed' | 'failed' | 'warning';

/** Told of each resource once, and besides of each warning. What concerns a whole search has a type for its reference. */
export type Observer = (reference: string, outcome: Outcome, reason?: string) => void;

/** Marks what is pushed, so that it is pushed to the same place again and never pulled back. */
export const OWN_IDENTIFIER = 'urn:rai-api:record';

/** Changes that committed late, and clocks that differ, are caught by looking this far back again. */
export const OVERLAP_MILLISECONDS = 60_000;

/** The source cannot be used just now. What was done stays, and the next run goes on from there. */
export class SourceFailed extends Error {}
