export type JsonObject = Record<string, unknown>;

export interface Resource extends JsonObject {
  resourceType: string;
  id?: string;
  meta?: JsonObject;
}

/** One finding about a resource, in the terms of OperationOutcome. */
export interface Issue {
  severity: 'error' | 'warning' | 'information';
  /** A code from the IssueType code system, such as `required`, `structure`, `value`, `invariant` or `code-invalid`. */
  code: string;
  /** A path such as `Patient.name[0].given[1]`. */
  path: string;
  message: string;
}

export function warningAt(path: string, message: string, code = 'value'): Issue {
  return { severity: 'warning', code, path, message };
}

export function joinPath(steps: (string | number)[]): string {
  return steps
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index === 0 ? step : `.${step}`))
    .join('');
}
