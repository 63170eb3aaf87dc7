import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Settings } from '#platform';

type OriginCheck = (origin: string) => Promise<boolean>;

declare module 'fastify' {
  interface FastifyInstance {
    /** Modules add the origins that they know, besides those of the setting. */
    originChecks: OriginCheck[];
  }
}

const ALLOWED = {
  methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
  exposedHeaders: [
    'content-location',
    'etag',
    'last-modified',
    'link',
    'location',
    'retry-after',
    'www-authenticate',
    'x-request-id',
    'x-ratelimit-limit',
    'x-ratelimit-remaining',
    'x-ratelimit-reset',
  ],
  maxAge: 600,
};

/** These are the sign-in pages, which no other origin may call with any method. */
const SIGN_IN_PATH = /^\/oauth\/(authorize|interaction|idp)/;
const DISCOVERY_PATH = /^\/((fhir\/)?\.well-known\/|fhir\/metadata|oauth\/jwks)/;

export async function allowOrigins(server: FastifyInstance, { corsOrigins }: Settings): Promise<void> {
  const checks: OriginCheck[] = [(origin) => Promise.resolve(corsOrigins.includes(origin))];
  server.decorate('originChecks', checks);

  async function optionsFor(origin: string, url: string): Promise<FastifyCorsOptions> {
    if (SIGN_IN_PATH.test(url)) return { origin: false };
    if (DISCOVERY_PATH.test(url)) return { ...ALLOWED, origin: '*' };
    // A check fails when the database is down, and the request itself will report that.
    for (const isKnown of checks) if (await isKnown(origin).catch(() => false)) return { ...ALLOWED, origin };
    return { origin: false };
  }
  await server.register(import('@fastify/cors'), {
    // The delegator uses a callback, so that a request without an Origin waits for no promise.
    delegator({ headers: { origin }, url }: FastifyRequest, done: (error: null, options: FastifyCorsOptions) => void) {
      if (origin === undefined) done(null, { origin: false });
      else void optionsFor(origin, url).then((options) => done(null, options));
    },
  });
}
