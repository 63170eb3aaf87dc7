import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { methodOf, withoutLoopbackPort } from '../client/client-rules.js';
import { ClientRepository } from '../client/client.repository.js';
import { CallerCacheService } from '../privilege/caller-cache.service.js';

const ANY_PORT = ':*';

/** A browser app may call the API from where it is sent back to after signing in. */
@Injectable()
export class RegisteredOriginService implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly clients: ClientRepository,
    private readonly cache: CallerCacheService,
  ) {}

  onModuleInit(): void {
    const { originChecks } = this.host.httpAdapter.getInstance<FastifyInstance>();
    originChecks.push(async (origin) => {
      const known = await this.cache.origins(() => this.load());
      return known.has(origin) || known.has(withoutLoopbackPort(origin) + ANY_PORT);
    });
  }

  private async load(): Promise<Set<string>> {
    const origins = (await this.clients.signingIn()).flatMap((client) =>
      client.redirect_uris.flatMap((uri) => {
        // Not `URL.origin`, which for an app's own scheme is "null", and any sandboxed page can send that.
        const { protocol, host, hostname } = new URL(uri);
        const takesAnyPort = methodOf(client) === 'none' && protocol === 'http:' && host === hostname;
        return host ? [`${protocol}//${host}`, ...(takesAnyPort ? [`${protocol}//${host}${ANY_PORT}`] : [])] : [];
      }),
    );
    return new Set(origins);
  }
}
