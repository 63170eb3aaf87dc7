export interface FieldError {
  field: string;
  message: string;
  /** The FHIR issue code, if it differs from the usual one for the status. */
  code?: string;
}

export interface Dependent {
  type: string;
  count: number;
}

const SERVER_ERRORS = ['internal', 'remote-failure', 'unavailable'] as const;

export type ErrorCategory =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'not-allowed'
  | 'not-acceptable'
  | 'conflict'
  | 'gone'
  | 'precondition-failed'
  | 'too-large'
  | 'unsupported'
  | 'unprocessable'
  | 'too-many'
  | (typeof SERVER_ERRORS)[number];

interface ErrorDetails {
  errors?: FieldError[];
  dependents?: Dependent[];
  retryAfterSeconds?: number;
  allowedMethods?: string[];
  supportedTypes?: string[];
  /** What is wrong with the access token, in the words of RFC 6750. */
  tokenFault?: 'invalid_token' | 'insufficient_scope';
}

/** A failure whose message is written for the caller. Each protocol gives it its own wire form. */
export class DomainError extends Error {
  constructor(
    readonly category: ErrorCategory,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** Whether the error lies in the request rather than a server, so that an immediate retry would not help. */
export function isRefusal(error: unknown): error is DomainError {
  return error instanceof DomainError && !SERVER_ERRORS.some((category) => category === error.category);
}

const MAX_FIELDS_LISTED = 200;
const MAX_FIELDS_IN_DETAIL = 5;

export class Invalid extends DomainError {
  constructor(problem: string | FieldError[]) {
    if (typeof problem === 'string') super('invalid', problem);
    else super('invalid', summarize(problem), { errors: problem.slice(0, MAX_FIELDS_LISTED) });
  }

  static field(field: string, message: string): Invalid {
    return new Invalid([{ field, message }]);
  }
}

export class Unauthenticated extends DomainError {
  constructor(message: string, details?: ErrorDetails) {
    super('unauthenticated', message, details);
  }
}

export class Forbidden extends DomainError {
  constructor(message: string, details?: ErrorDetails) {
    super('forbidden', message, details);
  }
}

export class NotFound extends DomainError {
  constructor(message: string) {
    super('not-found', message);
  }

  static of(type: string, id: string): NotFound {
    return new NotFound(`There is no ${type} with id ${id}.`);
  }
}

/** Nobody may perform this operation on this resource, whatever their rights. */
export class NotAllowed extends DomainError {
  constructor(message: string, allowedMethods?: string[]) {
    super('not-allowed', message, { allowedMethods });
  }
}

/** The result cannot be given in a format that the caller accepts. */
export class NotAcceptable extends DomainError {
  constructor(message: string) {
    super('not-acceptable', message);
  }
}

export class Conflict extends DomainError {
  constructor(message: string, details?: ErrorDetails) {
    super('conflict', message, details);
  }

  static field(field: string, message: string): Conflict {
    return new Conflict(`${field} ${message}.`, { errors: [{ field, message }] });
  }
}

export class Gone extends DomainError {
  constructor(message: string) {
    super('gone', message);
  }
}

export class PreconditionFailed extends DomainError {
  constructor(message: string) {
    super('precondition-failed', message);
  }
}

export class Stale extends PreconditionFailed {
  constructor(current: number) {
    super(`If-Match does not name the current version, "${current}". Read it again, then repeat the change.`);
  }
}

export class TooLarge extends DomainError {
  constructor(message: string) {
    super('too-large', message);
  }
}

/** The input is in a format or an encoding that the server does not read. */
export class Unsupported extends DomainError {
  constructor(message: string, supportedTypes?: string[]) {
    super('unsupported', message, { supportedTypes });
  }
}

/** The input is well formed, but what it says cannot be used. */
export class Unprocessable extends DomainError {
  constructor(message: string) {
    super('unprocessable', message);
  }
}

export class TooMany extends DomainError {
  constructor(message: string, retryAfterSeconds: number) {
    super('too-many', message, { retryAfterSeconds });
  }
}

export class Unavailable extends DomainError {
  constructor(message: string) {
    super('unavailable', message, { retryAfterSeconds: 5 });
  }
}

/** An error in how the program was configured or started. The CLI prints its message without a stack. */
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
