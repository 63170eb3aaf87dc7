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

/** A refusal that names elements of a resource. */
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

export function issuesOf(error: DomainError): Issue[] {
  if (error instanceof Refusal) return error.issues;
  const code = error.details.errors?.[0]?.code ?? ISSUE_CODES[error.category] ?? 'exception';
  return [{ severity: 'error', code, path: '', message: error.message }];
}

/** Runs a step for one entry of a Bundle, so that its refusal says which. */
export async function inEntry<T>(entry: number | undefined, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw atEntry(entry, error);
  }
}

/** The same for a step that does not wait. A promise for each of thousands of entries costs more than most steps. */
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
  return new Refusal(
    error.category,
    issuesOf(error).map((issue) => ({
      ...issue,
      path: issue.path ? issue.path.replace(/^\w+/, `${at}.resource`) : at,
    })),
  );
}

export function outcomeOf(issues: Issue[]): object {
  const all: Issue[] =
    issues.length > 0
      ? issues
      : [{ severity: 'information', code: 'informational', path: '', message: 'No problem was found.' }];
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
