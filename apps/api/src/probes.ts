import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { ErrorForms } from '#http';
import { NotFound, type Settings } from '#platform';
import { listenOn } from './server.js';

const PROBE = /^\/(health(\/live|\/ready)?|metrics)$/;

/** Serves only a worker's health and metrics routes, under the usual guard. Returns the port. */
export function serveProbes(app: NestFastifyApplication, { host }: Settings, port: number): Promise<number> {
  const forms = app.get(ErrorForms);
  const server = app.getHttpAdapter().getInstance();
  server.addHook('onRequest', (request, reply, done) => {
    if (PROBE.test(request.routeOptions.url ?? '')) done();
    else reply.send(forms.render(new NotFound('This is a worker. It serves only /health and /metrics.'), reply));
  });
  return listenOn(app, host, port, 'RAI_WORKER_PORT');
}
