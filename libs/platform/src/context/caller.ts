/** Where a privilege holds: everywhere, or in the subtrees of these organizations. Empty means nowhere. */
export type Reach = 'everywhere' | readonly string[];

/** The part of a FHIR type that one SMART scope allows. Each field that is set narrows it. */
export interface Confinement {
  residentId?: string;
  /** A value of the `category` search parameter. */
  category?: string;
  /** One resource, as `Type/id`. */
  reference?: string;
}

export interface Emergency {
  resident_id: string;
  reason: string;
  expires_at: number;
}

/** A caller's rate limit and read allowance, and the keys that they are counted under. */
export interface Budget {
  rateKey: string;
  /** The client's own limit, which overrides the setting. */
  rateLimit: number | null;
  readKey: string;
  readAllowance: number | null;
}

/** What a token was granted. Background work stores this, and derives the current rights from it when it runs. */
export interface StoredGrant {
  client_id: string | null;
  user_id: string | null;
  scope: string[];
  /** The resident of a SMART launch. */
  resident_id?: string;
}

/** The grant of work that the server starts itself. */
export const SYSTEM_GRANT: StoredGrant = { client_id: null, user_id: null, scope: [] };

/** The user and client that a job or webhook acts for. */
export const ownerOf = ({ client_id, user_id }: StoredGrant): string => `${client_id ?? ''}/${user_id ?? ''}`;

interface CallerDetails {
  confinements?: (need: string) => readonly Confinement[] | undefined;
  emergencies?: readonly Emergency[];
  budget?: Budget;
  grant?: Pick<StoredGrant, 'scope' | 'resident_id'>;
}

/** Who is calling, and what the token's scope, the user's roles and the roles' limits together allow. */
export class Caller {
  constructor(
    readonly clientId: string | null,
    readonly userId: string | null,
    readonly reach: (scope: string) => Reach,
    private readonly details: CallerDetails = {},
  ) {}

  /** The server itself, for work that no request started. */
  static readonly system = new Caller(null, null, () => 'everywhere');

  get budget(): Budget | undefined {
    return this.details.budget;
  }

  get storedGrant(): StoredGrant {
    return { client_id: this.clientId, user_id: this.userId, scope: [], ...this.details.grant };
  }

  may(scope: string): boolean {
    const reach = this.reach(scope);
    return reach === 'everywhere' || reach.length > 0;
  }

  mayEverywhere(scope: string): boolean {
    return this.reach(scope) === 'everywhere' && this.confinements(scope) === undefined;
  }

  /** A resource must match one of these, as well as be within reach. Undefined means that no scope confines it. */
  confinements(need: string): readonly Confinement[] | undefined {
    return this.details.confinements?.(need);
  }

  /** The residents under the user's emergency access, which widens only the scopes that read care data. */
  emergencyResidents(scope = 'resident:read'): string[] {
    const open = this.emergencies;
    const widens = open.length > 0 && /^emergency-access:|^(?!audit:|AuditEvent\.).*(:read|\.r|\.s)$/.test(scope);
    return widens ? open.map(({ resident_id }) => resident_id) : [];
  }

  get emergencies(): Emergency[] {
    return this.details.emergencies?.filter(({ expires_at }) => expires_at > Date.now()) ?? [];
  }
}
