/** Where a privilege holds: everywhere, or in the subtrees of these organizations. Empty means nowhere. */
export type Reach = 'everywhere' | readonly string[];

/** The part of a FHIR type that one SMART scope allows. Each field that is set narrows it. */
export interface Confinement {
  residentId?: string;
  /** As the value of a `category` search. */
  category?: string;
  /** One resource, as `Type/id`. */
  reference?: string;
}

export interface Emergency {
  resident_id: string;
  reason: string;
  expires_at: number;
}

/** What a caller may use up, each under the name by which it is counted. */
export interface Budget {
  rateKey: string;
  /** The client's own figure, if it has one in place of the setting's. */
  rateLimit: number | null;
  readKey: string;
  readAllowance: number | null;
}

/** What a token was given. Work that outlives its call keeps this, and gets from it the rights of each later moment. */
export interface StoredGrant {
  client_id: string | null;
  user_id: string | null;
  scope: string[];
  /** Of a SMART launch. */
  resident_id?: string;
}

/** For work that nobody asked for. */
export const SYSTEM_GRANT: StoredGrant = { client_id: null, user_id: null, scope: [] };

/** Whose a job or a webhook is. */
export const ownerOf = ({ client_id, user_id }: StoredGrant): string => `${client_id ?? ''}/${user_id ?? ''}`;

interface Particulars {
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
    private readonly particulars: Particulars = {},
  ) {}

  /** The server itself, for work that no request started. */
  static readonly system = new Caller(null, null, () => 'everywhere');

  get budget(): Budget | undefined {
    return this.particulars.budget;
  }

  get storedGrant(): StoredGrant {
    return { client_id: this.clientId, user_id: this.userId, scope: [], ...this.particulars.grant };
  }

  may(scope: string): boolean {
    const reach = this.reach(scope);
    return reach === 'everywhere' || reach.length > 0;
  }

  mayEverywhere(scope: string): boolean {
    return this.reach(scope) === 'everywhere' && this.confinements(scope) === undefined;
  }

  /** For a SMART need: a resource must be within one of these, besides within reach. Undefined if none confines it. */
  confinements(need: string): readonly Confinement[] | undefined {
    return this.particulars.confinements?.(need);
  }

  /** The residents whom the user has opened in an emergency, which widens only the reading of their care. */
  emergencyResidents(scope = 'resident:read'): string[] {
    const open = this.emergencies;
    const widens = open.length > 0 && /^emergency-access:|^(?!audit:|AuditEvent\.).*(:read|\.r|\.s)$/.test(scope);
    return widens ? open.map(({ resident_id }) => resident_id) : [];
  }

  get emergencies(): Emergency[] {
    return this.particulars.emergencies?.filter(({ expires_at }) => expires_at > Date.now()) ?? [];
  }
}
