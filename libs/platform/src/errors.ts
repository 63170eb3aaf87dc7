export interface FieldError {
  field: string;
  message: string;
  /** FHIR's name for the kind of fault, where it is not the usual one for the status. */
  code?: string;
}

export interface Dependent {
  type: string;
  count: number;
}

interface Particulars {
  errors?: FieldError[];
  dependents?: Dependent[];
  headers?: Record<string, string>;
}

/** A failure whose message is written for the caller. Each face gives it its own wire form. */
export class DomainError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly particulars: Particulars = {},
  ) {
    super(message);
    this.name = new.target.name;
  }
}

const MAX_FIELDS_LISTED = 200;
const MAX_FIELDS_IN_DETAIL = 5;

export class Invalid extends DomainError {
  constructor(errors: FieldError[]) {
    super(400, summarize(errors), { errors: errors.slice(0, MAX_FIELDS_LISTED) });
  }

  static field(field: string, message: string): Invalid {
    return new Invalid([{ field, message }]);
  }
}

export class Unauthenticated extends DomainError {
  constructor(message: string, challenge: string) {
    super(401, message, { headers: { 'www-authenticate': challenge } });
  }
}

export class Forbidden extends DomainError {
  constructor(message: string, particulars?: Particulars) {
    super(403, message, particulars);
  }
}

export class NotFound extends DomainError {
  constructor(message: string) {
    super(404, message);
  }

  static of(type: string, id: string): NotFound {
    return new NotFound(`There is no ${type} with id ${id}.`);
  }
}

export class Conflict extends DomainError {
  constructor(message: string, particulars?: Particulars) {
    super(409, message, particulars);
  }

  static field(field: string, message: string): Conflict {
    return new Conflict(`${field} ${message}.`, { errors: [{ field, message }] });
  }
}

export class Stale extends DomainError {
  constructor(current: number) {
    super(412, `If-Match does not name the current version, "${current}". Read it again, then repeat the change.`);
  }
}

export class TooMany extends DomainError {
  constructor(message: string, retryAfterSeconds: number) {
    super(429, message, { headers: { 'retry-after': String(retryAfterSeconds) } });
  }
}

export class Unavailable extends DomainError {
  constructor(message: string) {
    super(503, message, { headers: { 'retry-after': '5' } });
  }
}

/** A fault in how the program was set up or started. The command line prints its message and no stack. */
export class SetupError extends Error {}

export function summarize(errors: FieldError[]): string {
  const named = errors.slice(0, MAX_FIELDS_IN_DETAIL).map(({ field, message }) => `${field} ${message}`);
  const more = errors.length - named.length;
  return `${named.join('; ')}${more > 0 ? `; and ${more} more` : ''}.`;
}

/** Refuses a delete while anything depends on the row, and says what does. */
export function refuseIfDependedOn(type: string, counts: Record<string, number>): void {
  const dependents = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([dependent, count]) => ({ type: dependent, count }));
  if (dependents.length === 0) return;
  const listed = dependents.map(({ type, count }) => `${count} ${type}${count === 1 ? '' : 's'}`).join(' and ');
  throw new Conflict(`This ${type} cannot be deleted while it has ${listed}.`, { dependents });
}
