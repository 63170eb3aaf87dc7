import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, TLSSocket } from 'node:tls';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import iconv from 'iconv-lite';
import { newControlId } from '#convert';
import { withinDates } from '#http';
import { acknowledge, acksFor, Message, MAX_INPUT_BYTES } from '#mapper';
import { Log, Settings, SetupError } from '#platform';
import { FeedService } from '../feed/feed.service.js';
import { BadFrame, framed, FrameReader } from './frames.js';
import { type Peer, MllpPeerService } from './mllp-peer.service.js';

const MAX_CONNECTIONS = 200;
const MAX_PER_ADDRESS = 50;
const FRAME_MILLISECONDS = 120_000;
/** An unknown peer may send only enough for its MSH to be acknowledged, and only for a short time. */
const UNKNOWN_PEER_LIMITS = { bytes: 65_536, milliseconds: 10_000 };
const UNKNOWN = 'No one sender is enrolled for this address or certificate.';

/** Acknowledges each connection's messages one at a time, in order. */
@Injectable()
export class MllpListenerService implements BeforeApplicationShutdown {
  private server: Server | undefined;
  private isStopping = false;
  /** Maps each open socket to the message that it is processing. */
  private readonly sockets = new Map<Socket, Promise<unknown> | undefined>();

  constructor(
    private readonly feed: FeedService,
    private readonly peers: MllpPeerService,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  async start(): Promise<void> {
    if (!this.settings.mllp) return;
    const { port, host, tls } = this.settings.mllp;
    const options = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
    const secure = {
      minVersion: 'TLSv1.2',
      requestCert: true,
      rejectUnauthorized: false,
      handshakeTimeout: UNKNOWN_PEER_LIMITS.milliseconds,
    } as const;
    const serve = (socket: Socket): void => void this.serve(socket);
    const server = (this.server = tls
      ? createTlsServer({ ...options, ...tls, ...secure }, serve)
      : createServer(options, serve));
    server.maxConnections = MAX_CONNECTIONS;
    server.on('tlsClientError', (_, socket: Socket) => socket.destroy());
    await once(server.listen(port, host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
      throw new SetupError(`Cannot listen on RAI_MLLP_HOST ${host} and RAI_MLLP_PORT ${port}: ${code}.`);
    });
    server.on('error', (error) => this.log.error('the MLLP listener could not accept', error));
    this.log.info('listening for MLLP', { host, port: (server.address() as AddressInfo).port, tls: tls !== undefined });
  }

  /** A message that is being stored still gets its ACK. */
  async beforeApplicationShutdown(): Promise<void> {
    this.isStopping = true;
    this.server?.close();
    await Promise.allSettled([...this.sockets.values()].map((work) => Promise.resolve(work)));
    for (const socket of this.sockets.keys()) socket.destroySoon();
  }

  private async serve(socket: Socket): Promise<void> {
    const ip = socket.remoteAddress ?? null;
    const presented = socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
    const peer = (): Peer => ({ ip, certificate: withinDates(presented) });
    socket.on('error', () => undefined);
    if ([...this.sockets.keys()].filter(({ remoteAddress }) => remoteAddress === ip).length >= MAX_PER_ADDRESS)
      return void socket.destroy();
    this.sockets.set(socket, undefined);
    let deadline: NodeJS.Timeout | undefined;
    const endIn = (milliseconds: number): NodeJS.Timeout => setTimeout(() => socket.destroy(), milliseconds).unref();
    let isKnown = true;
    try {
      isKnown = (await this.peers.storedGrantOf(peer())) !== undefined;
      if (!isKnown) deadline = endIn(UNKNOWN_PEER_LIMITS.milliseconds);
      const frames = new FrameReader(isKnown ? MAX_INPUT_BYTES : UNKNOWN_PEER_LIMITS.bytes);
      for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
        for (const frame of frames.take(chunk as Buffer)) {
          deadline = void clearTimeout(deadline);
          if (this.isStopping) return;
          const processing = this.process(socket, peer(), frame);
          this.sockets.set(socket, processing);
          if (!(await processing)) return;
        }
        if (frames.isInsideFrame) deadline ??= endIn(FRAME_MILLISECONDS);
      }
    } catch (error) {
      if (error instanceof BadFrame) reject(socket, error.head, isKnown ? error.message : UNKNOWN);
      else if (!socket.destroyed) {
        this.log.error('an MLLP connection failed', error);
        reject(socket, Buffer.alloc(0), 'The server cannot take messages now. Send it again later.');
      }
    } finally {
      clearTimeout(deadline);
      this.sockets.delete(socket);
      // Further input is read and discarded, or a TCP reset could lose the last ACK.
      socket.end().resume();
      endIn(UNKNOWN_PEER_LIMITS.milliseconds);
    }
  }

  /** Returns false if the connection must close. The sender is looked up each time, so that changes apply at once. */
  private async process(socket: Socket, peer: Peer, frame: Buffer): Promise<boolean> {
    const grant = await this.peers.storedGrantOf(peer);
    if (!grant) {
      await this.peers.auditRefusal(peer);
      reject(socket, frame, UNKNOWN);
      return false;
    }
    const { acks, charset } = await this.feed.receive({ grant, ip: peer.ip }, frame);
    for (const text of acks)
      socket.write(framed(iconv.encode(text, iconv.encodingExists(charset) ? charset : 'utf-8')));
    // A sender that never reads its ACKs must not fill the memory with them.
    return socket.writableLength < MAX_INPUT_BYTES;
  }
}

function reject(socket: Socket, head: Buffer, reason: string): void {
  const header = Message.headerOf(head);
  for (const ack of acksFor(header, { code: 'AR', reason }))
    socket.write(framed(Buffer.from(acknowledge(header, { ...ack, id: newControlId() }))));
}
