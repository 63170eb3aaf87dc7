import type { components } from './schema.js';

interface Refusal extends Partial<components['schemas']['ProblemDto']> {
  error?: string;
  error_description?: string;
  issue?: { diagnostics?: string; details?: { text?: string } }[];
}

/** The server refused a request. The message is the status and the server's explanation. */
export class RaiError extends Error {
  override readonly name = 'RaiError';

  constructor(
    readonly status: number,
    readonly detail: string,
    /** A problem document, an OperationOutcome or an OAuth error. */
    readonly body: Refusal,
    /** The id by which an operator can find the request in the audit log. */
    readonly requestId: string | null,
  ) {
    super(`${status} ${detail}`);
  }

  static async of(response: Response): Promise<RaiError> {
    // A proxy may answer with anything.
    const body = ((await response.json().catch(() => null)) ?? {}) as Refusal;
    const [issue] = body.issue ?? [];
    const detail = body.detail ?? body.error_description ?? body.error ?? issue?.diagnostics ?? issue?.details?.text;
    return new RaiError(response.status, detail ?? response.statusText, body, response.headers.get('x-request-id'));
  }
}
