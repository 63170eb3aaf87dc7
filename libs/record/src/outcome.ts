import type { Issue } from '#fhir';
import { DomainError, type ErrorCategory } from '#platform';

export const FHIR_JSON = 'application/fhir+json';

const ISSUE_CODES: Partial<Record<ErrorCategory, string>> = {
  invalid: 'invalid',
  unauthenticated: 'login',
  forbidden: 'forbidden',
  'not-found': 'not-found',
  'not-allowed': 'not-supported',
  'not-acceptable': 'not-supported',
  conflict: 'conflict',
  gone: 'deleted',
  'precondition-failed': 'conflict',
  'too-large': 'too-long',
  unsupported: 'not-supported',
  unprocessable: 'processing',
  'too-many': 'throttled',
  unavailable: 'transient',
};

const NO_PROBLEM: Issue = {
  severity: 'information',
  code: 'informational',
  path: '',
  message: 'No problem was found.',
};

/** An error whose issues point at elements of a resource. */
export class Refusal extends DomainError {
  constructor(
    category: ErrorCategory,
    readonly issues: Issue[],
  ) {
    super(category, issues[0]?.message ?? 'The request was refused.');
  }

  static at(
    path: string,
    message: string,
    category: ErrorCategory = 'invalid',
    code = ISSUE_CODES[category] ?? 'exception',
  ): Refusal {
    return new Refusal(category, [{ severity: 'error', code, path, message }]);
  }
}

export const multipleMatches = (path: string, message: string): Refusal =>
  Refusal.at(path, message, 'precondition-failed', 'multiple-matches');

export function issuesOf(error: DomainError): Issue[] {
  if (error instanceof Refusal) return error.issues;
  const code = error.details.errors?.[0]?.code ?? ISSUE_CODES[error.category] ?? 'exception';
  return [{ severity: 'error', code, path: '', message: error.message }];
}

/** Runs a step for one entry of a Bundle, and adds that entry's path to any error. */
export async function inEntry<T>(entry: number | undefined, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw atEntry(entry, error);
  }
}

/** The synchronous form of `inEntry`. With thousands of entries, a promise costs more than most steps. */
export function inEntryNow<T>(entry: number | undefined, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw atEntry(entry, error);
  }
}

export function atEntry(entry: number | undefined, error: unknown): unknown {
  if (entry === undefined || !(error instanceof DomainError)) return error;
  const at = `Bundle.entry[${entry}]`;
  const pathOf = ({ path }: Issue): string => (path ? path.replace(/^\w+/, `${at}.resource`) : at);
  const issues = issuesOf(error).map((issue) => ({ ...issue, path: pathOf(issue) }));
  return new Refusal(error.category, issues);
}

export function outcomeOf(issues: Issue[]): object {
  const all = issues.length > 0 ? issues : [NO_PROBLEM];
  return {
    resourceType: 'OperationOutcome',
    issue: all.map(({ severity, code, path, message }) => ({
      severity,
      code,
      details: { text: message },
      diagnostics: path ? `${path}: ${message}` : message,
      expression: path ? [path] : undefined,
    })),
  };
}
