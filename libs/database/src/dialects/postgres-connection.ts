import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { QueryRunner } from 'typeorm';
import type { Row } from '../table.js';

/** The server cancels a slow statement itself. This leaves it time to say so. */
const GRACE_SECONDS = 2;

type Done = (error?: Error) => void;

export interface Query {
  name?: string;
  text: string;
  values: unknown[];
}

export type Answered = (error: Error | undefined, result: { rows: Row[] }) => void;

export interface Client extends EventEmitter {
  readyForQuery: boolean;
  connection: { stream: Socket };
  constructor: { Query: new (text: string) => Query };
  query(query: Query | string, done: Answered): void;
}

const unhurried = new WeakSet<Client>();

/** Sets up each new connection of the pool. */
export function connectionSetup(seconds: number): (client: Client, done: Done) => void {
  const settings = [
    // Compiling a query whose estimate is high takes far longer than the page of rows that it reads.
    'jit = off',
    // With the default, made for spinning disks, a table without statistics is sorted whole for one page of its index.
    'random_page_cost = 1.1',
    `statement_timeout = ${seconds * 1000}`,
    // So that the server frees the locks of an instance that has vanished.
    'tcp_keepalives_idle = 30',
    'tcp_keepalives_interval = 10',
    'tcp_keepalives_count = 3',
  ];
  return (client, done) => {
    // Between the pool's listener and TypeORM's, an error would end the process. The next query reports it instead.
    client.on('error', () => undefined);
    closeWhenSilent(client, seconds + GRACE_SECONDS);
    client.query(settings.map((setting) => `SET ${setting}`).join('; '), done);
  };
}

/** A network that drops packets reports nothing, and each waiting query would hold its place in the pool. */
function closeWhenSilent(client: Client, seconds: number): void {
  const { stream } = client.connection;
  stream.setTimeout(seconds * 1000).on('timeout', () => {
    if (!client.readyForQuery && !unhurried.has(client)) stream.destroy();
  });
}

export async function withoutDeadline<T>(runner: QueryRunner, work: () => Promise<T>): Promise<T> {
  const client = (await runner.connect()) as Client;
  await runner.query('SET LOCAL statement_timeout = 0');
  unhurried.add(client);
  return work().finally(() => unhurried.delete(client));
}
