export interface Freshness {
  prompt?: string;
  max_age?: string;
}

/** What one redirect to the provider was sent with, to hold its answer to. */
export interface IdpRequest extends Freshness {
  state: string;
  nonce: string;
  verifier?: string;
}

export type Claims = Record<string, unknown>;
