import type { FastifyCorsOptions } from '@fastify/cors';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Settings } from '#platform';

export type OriginCheck = (origin: string) => Promise<boolean>;

declare module 'fastify' {
  interface FastifyInstance {
    /** Modules add the origins that they know, besides those of the setting. */
    originChecks: OriginCheck[];
  }
}

const ALLOWED = {
  methods: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
  exposedHeaders: [
    ...['content-location', 'etag', 'last-modified', 'link', 'location', 'retry-after', 'www-authenticate'],
    ...['x-request-id', 'x-ratelimit-limit', 'x-ratelimit-remaining', 'x-ratelimit-reset'],
  ],
  maxAge: 600,
};

/** The pages on which a person signs in, whatever method a preflight asks about. */
const SIGN_IN_PATH = /^\/oauth\/(authorize|interaction|idp)/;
const DISCOVERY_PATH = /^\/((fhir\/)?\.well-known\/|fhir\/metadata|oauth\/jwks)/;

export async function allowOrigins(server: FastifyInstance, { corsOrigins }: Settings): Promise<void> {
  const checks: OriginCheck[] = [(origin) => Promise.resolve(corsOrigins.includes(origin))];
  server.decorate('originChecks', checks);

  async function optionsFor(origin: string, url: string): Promise<FastifyCorsOptions> {
    if (SIGN_IN_PATH.test(url)) return { origin: false };
    if (DISCOVERY_PATH.test(url)) return { ...ALLOWED, origin: '*' };
    // Without the database, the call itself will say what is wrong.
    for (const isKnown of checks) if (await isKnown(origin).catch(() => false)) return { ...ALLOWED, origin };
    return { origin: false };
  }
  await server.register(import('@fastify/cors'), {
    // By a callback, so that a call from a server waits for no promise.
    delegator({ headers: { origin }, url }: FastifyRequest, done: (error: null, options: FastifyCorsOptions) => void) {
      if (origin === undefined) done(null, { origin: false });
      else void optionsFor(origin, url).then((options) => done(null, options));
    },
  });
}
