import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { auditContext, DomainError, Invalid, TooMany, Unavailable } from '#platform';

const HEADER = 'X-Sandbox-Simulate';
const MAX_DELAY_MILLISECONDS = 30_000;
const ERRORS: Record<string, () => DomainError> = {
  429: () => new TooMany('Simulated: too many requests.', 1),
  500: () => new DomainError('internal', 'Simulated: the server has failed.'),
  503: () => new Unavailable('Simulated: the database is unavailable.'),
};

/** Lets a vendor try how their client copes. Only the sandbox adds this hook, so no setting can turn it on elsewhere. */
export function simulateOnRequest(server: FastifyInstance): void {
  server.addHook('preHandler', async ({ headers }) => {
    const asked = headers[HEADER.toLowerCase()];
    if (typeof asked !== 'string') return;
    const { makeError, delay, share } = simulationIn(asked);
    if (Math.random() >= share) return;
    await sleep(delay);
    if (!makeError) return;
    auditContext().detail = 'simulated';
    throw makeError();
  });
}

function simulationIn(text: string): { makeError?: () => DomainError; delay: number; share: number } {
  const simulation: ReturnType<typeof simulationIn> = { delay: 0, share: 1 };
  for (const part of text.split(/\s*[,;]\s*/)) {
    const [, delay] = /^slow(?:=(\d+))?$/.exec(part) ?? [];
    if (Object.hasOwn(ERRORS, part)) simulation.makeError = ERRORS[part];
    else if (part === 'slow' || Number(delay) <= MAX_DELAY_MILLISECONDS) simulation.delay = Number(delay ?? 3000);
    else if (/^(100|\d\d?)%$/.test(part)) simulation.share = parseInt(part) / 100;
    else
      throw Invalid.field(
        HEADER,
        `must list 429, 500, 503, slow, slow=MILLISECONDS up to ${MAX_DELAY_MILLISECONDS}, or a share such as 30%`,
      );
  }
  return simulation;
}
