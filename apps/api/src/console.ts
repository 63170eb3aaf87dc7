import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { PublicUrl } from '#http';

const BUILT = new URL('generated/console/', import.meta.resolve('#package'));
const POLICY = [
  "default-src 'none'",
  ...['script-src', 'style-src', 'connect-src', 'base-uri'].map((directive) => `${directive} 'self'`),
  "img-src 'self' blob: data:",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Serves the console's assets. Every other path below `/console` gets its one page, which routes in the browser. */
export async function serveConsole(app: NestFastifyApplication): Promise<void> {
  const server: FastifyInstance = app.getHttpAdapter().getInstance();
  const root = fileURLToPath(new URL('assets', BUILT));
  await server.register(import('@fastify/static'), {
    root,
    prefix: '/console/assets/',
    decorateReply: false,
    suppressWarning: true,
    // An asset's name changes with its content.
    immutable: true,
    maxAge: '1y',
  });

  async function page(_: unknown, reply: FastifyReply): Promise<string> {
    const { pathname } = new URL(`${app.get(PublicUrl).base}/console/`);
    const html = await readFile(new URL('index.html', BUILT), 'utf8');
    reply
      .type('text/html; charset=utf-8')
      .headers({ 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' });
    return html.replace('<head>', () => `<head><base href="${pathname}">`);
  }
  server.get('/console', page).get('/console/*', page);
}
