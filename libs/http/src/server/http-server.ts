import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import type { FastifyInstance, FastifyServerOptions } from 'fastify';
import { newId } from '#database';
import { RequestContext, type Log, type Settings } from '#platform';
import { allowOrigins } from './cors.js';

const REQUEST_ID = /^[\w.:-]{1,64}$/;

export function httpOptions(settings: Settings): FastifyServerOptions {
  // A client is identified by the exact certificate that it enrolled, so no authority has to vouch for it.
  const certificates = settings.asksForCertificates && { requestCert: true, rejectUnauthorized: false };
  return {
    ...(settings.tls && { https: { ...settings.tls, minVersion: 'TLSv1.2', ...certificates } }),
    trustProxy: settings.trustedProxies.length > 0 && settings.trustedProxies,
    requestTimeout: 120_000,
    genReqId: requestIdOf,
    rewriteUrl: routableUrl,
    // Node limits the whole URL. A lower limit here would refuse a request before it could be audited.
    routerOptions: { maxParamLength: 16_384, ignoreTrailingSlash: true },
    return503OnClosing: false,
  };
}

/** Adds what every route shares: security headers, CORS, the request context and the log line. */
export async function prepareHttp(server: FastifyInstance, settings: Settings, log: Log): Promise<void> {
  // Bodies are left unread until the caller is known: see RequestInterceptor.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (_request, _payload, done) => done(null));
  addRequestContext(server, settings);
  logRequests(server, log);
  closeConnectionsWhenStopping(server);
  await allowOrigins(server, settings);
}

function addRequestContext(server: FastifyInstance, settings: Settings): void {
  const isHttps = settings.publicUrl?.startsWith('https:') ?? settings.tls !== undefined;
  const headers = {
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'DENY',
    ...(isHttps && { 'strict-transport-security': 'max-age=31536000' }),
  };
  server.decorateRequest('context');
  server.decorateRequest('operation');
  server.addHook('onRequest', (request, reply, done) => {
    reply.headers(headers).header('x-request-id', request.id);
    // A forwarded address can be any text, so it is checked.
    const ip = isIP(request.ip) ? request.ip : request.socket.remoteAddress;
    request.context = new RequestContext(request.id, [], ip?.slice(0, 64));
    done();
  });
  server.addHook('preHandler', (request, _reply, done) => request.context.run(done));
}

function logRequests(server: FastifyInstance, log: Log): void {
  server.addHook('onResponse', (request, reply, done) => {
    // The log gets the route's pattern, because the URL may hold a person's name.
    log.info('request', {
      request_id: request.id,
      method: request.method,
      route: request.routeOptions.url,
      status: reply.statusCode,
      milliseconds: Math.round(reply.elapsedTime),
    });
    done();
  });
}

/** A keep-alive connection that was busy when shutdown began would otherwise hold the server open. */
function closeConnectionsWhenStopping(server: FastifyInstance): void {
  server.addHook('preClose', (done) => {
    const sweep = setInterval(() => server.server.closeIdleConnections(), 50).unref();
    server.server.once('close', () => clearInterval(sweep));
    done();
  });
}

function requestIdOf({ headers }: Pick<IncomingMessage, 'headers'>): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && REQUEST_ID.test(given) ? given : newId();
}

/** Escapes a malformed `%`, which the router would refuse before any hook runs. The request gets an audited 404. */
function routableUrl({ url = '/' }: Pick<IncomingMessage, 'url'>): string {
  if (!url.includes('%')) return url;
  return url.replace(/^[^?]*/, (path) => {
    try {
      decodeURIComponent(path);
      // Some clients escape the $ of a FHIR operation.
      return path.replaceAll('/%24', () => '/$');
    } catch {
      return path.replaceAll('%', '%25');
    }
  });
}
