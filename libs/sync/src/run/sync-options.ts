export interface SyncOptions {
  /** The source's FHIR base, with no slash at the end. */
  url: string;
  clientId?: string;
  clientSecret?: string;
  /** The private key for SMART Backend Services, as PEM or a JWK. */
  privateKey?: string;
  keyId?: string;
  tokenUrl?: string;
  scope?: string;
  /** Maps a PractitionerRole's code to the role that it gives here. */
  roles: Map<string, string>;
  pushes: boolean;
  isDryRun: boolean;
  /** If true, a resource fails on any error that would refuse an ordinary write. */
  isStrict: boolean;
}

export type Outcome = 'created' | 'updated' | 'unchanged' | 'skipped' | 'removed' | 'pushed' | 'failed' | 'warning';

/** Is called once for each resource and each warning. For a whole search, `reference` is the resource type. */
export type Observer = (reference: string, outcome: Outcome, reason?: string) => void;

/** This identifier system marks pushed resources, so that a repeat updates them and they are never pulled back. */
export const OWN_IDENTIFIER = 'urn:rai-api:record';

/** A run looks back this far, to catch changes that committed late and clocks that differ. */
export const OVERLAP_MILLISECONDS = 60_000;

/** The source is unavailable. What was done is kept, and the next run continues from there. */
export class SourceFailed extends Error {}
