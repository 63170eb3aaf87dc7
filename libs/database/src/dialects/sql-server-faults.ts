import type { DriverError, FaultKind } from './dialect.js';

const OUTAGE_NUMBERS = [
  // Azure SQL is moving, upgrading or resuming the database.
  [615, 926, 4060, 4221, 40143, 40197, 40540, 40613],
  // Azure SQL throttles the database, or has ended a session that took too much.
  [10928, 10929, 10936, 40501, 40549, 40550, 40551, 40552, 40553, 49918, 49919, 49920],
  // After a failover, the connection leads to a replica that is not the primary.
  [976, 978, 983, 3906],
  // The server is shutting down, or the session was killed.
  [596, 6005],
  // The server is out of memory, locks or space.
  [701, 1105, 1204, 8645, 8651, 9002, 40544],
].flat();

const KIND_BY_NUMBER = new Map<unknown, FaultKind>([
  [1205, 'collision'],
  [1222, 'overdue'],
  [2601, 'duplicate'],
  [2627, 'duplicate'],
  ...OUTAGE_NUMBERS.map((number) => [number, 'outage'] as const),
]);

const KIND_BY_CODE = {
  NO_CONNECTION: 'outage',
  CONNECTION_LOST: 'outage',
  DEADLINE: 'overdue',
  LOCK_DEADLOCK: 'collision',
  LOCK_TIMEOUT: 'overdue',
  LOCK_REFUSED: undefined,
} as const;

/** A failure for which the server sent no error number. The log shows its code. */
export class SqlServerFault extends Error {
  constructor(
    readonly code: keyof typeof KIND_BY_CODE,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function faultKind(error: DriverError): FaultKind | undefined {
  return error instanceof SqlServerFault ? KIND_BY_CODE[error.code] : KIND_BY_NUMBER.get(error.number);
}

/** Picks the error that explains why a request of the `tedious` package failed. */
export function explain(error: Error & DriverError & { errors?: (Error & DriverError)[] }): Error {
  // The server may send several errors, of which the later ones only follow from the first.
  const cause = error.errors?.find(faultKind) ?? error.errors?.[0] ?? error;
  if (cause.code === 'EREQUEST' || cause.code === 'EPARAM') return cause;
  return new SqlServerFault('CONNECTION_LOST', `The connection to SQL Server was lost: ${cause.message}`, { cause });
}

/** `sp_getapplock` raises no error when it fails, but returns a negative code. */
export function requireGranted(code: unknown): void {
  if (typeof code === 'number' && code >= 0) return;
  // -1 is a time-out, -2 a cancelled request and -3 a deadlock.
  const fault = code === -3 ? 'LOCK_DEADLOCK' : code === -1 || code === -2 ? 'LOCK_TIMEOUT' : 'LOCK_REFUSED';
  throw new SqlServerFault(fault, `sp_getapplock returned ${String(code)}.`);
}
