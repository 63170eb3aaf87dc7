import type { Issue } from '#fhir';
import type { ErrorForm } from '#http';
import { DomainError } from '#platform';

export const FHIR_JSON = 'application/fhir+json';

const ISSUE_CODES: Record<number, string> = {
  400: 'invalid',
  401: 'login',
  403: 'forbidden',
  404: 'not-found',
  405: 'not-supported',
  406: 'not-supported',
  409: 'conflict',
  410: 'deleted',
  412: 'conflict',
  413: 'too-long',
  415: 'not-supported',
  422: 'processing',
  429: 'throttled',
  503: 'transient',
};

/** A refusal that names elements of a resource. */
export class Refusal extends DomainError {
  constructor(
    status: number,
    readonly issues: Issue[],
  ) {
    super(status, issues[0]?.message ?? 'The request was refused.');
  }

  static at(path: string, message: string, status = 400, code = ISSUE_CODES[status] ?? 'exception'): Refusal {
    return new Refusal(status, [{ severity: 'error', code, path, message }]);
  }
}

export function issuesOf(error: DomainError): Issue[] {
  if (error instanceof Refusal) return error.issues;
  const code = error.particulars.errors?.[0]?.code ?? ISSUE_CODES[error.status] ?? 'exception';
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
    error.status,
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

export const outcomeForm: ErrorForm = (error) => ({
  status: error.status,
  type: FHIR_JSON,
  body: outcomeOf(issuesOf(error)),
});
