import { isIPv6 } from 'node:net';
import { Injectable } from '@nestjs/common';
import { Settings } from '#platform';

/** The base of every link. It never comes from a request's headers, which a caller or a proxy can set. */
@Injectable()
export class PublicUrl {
  base: string;

  constructor(private readonly settings: Settings) {
    this.base = this.forPort(settings.port);
  }

  /** With `PORT=0` the port is known only once the server listens. */
  listeningOn(port: number): void {
    this.base = this.forPort(port);
  }

  private forPort(port: number): string {
    const { publicUrl, host, tls } = this.settings;
    const name = host === '0.0.0.0' || host === '::' ? 'localhost' : isIPv6(host) ? `[${host}]` : host;
    return publicUrl ?? new URL(`${tls ? 'https' : 'http'}://${name}:${port}`).origin;
  }
}
