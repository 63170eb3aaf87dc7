import type { Socket } from 'node:net';
import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { Row } from '../table.js';
import type { Answered, Client, Query } from './postgres-connection.js';

/** Searches have shapes without end, and the server keeps each named one on every connection. */
const MAX_NAMED_SEARCHES = 100;
/** A plan that was made for an empty table would otherwise read all of it until autovacuum next analyses it. */
const PLAN_MILLISECONDS = 2000;

const names = new Map<string, string>();
const plannedAt = new WeakMap<Client, number>();
const faults = new WeakMap<QueryRunner, Error>();
let namedSearches = 0;

/** TypeORM names no statement, so the server would parse and plan each one anew. */
export function named(text: string, values: unknown[]): Query {
  const name = names.get(text) ?? `rai_${names.size}`;
  names.set(text, name);
  return { name, text, values };
}

export function namedIfRoom(text: string, values: unknown[]): Query {
  return names.has(text) || namedSearches++ < MAX_NAMED_SEARCHES ? named(text, values) : { text, values };
}

/** Sends a statement, in one write with those that wait for it, and gives its rows. */
export async function send(runner: QueryRunner, query: Query | string): Promise<Row[]> {
  const client = await clientOf(runner);
  const { stream } = client.connection;
  return new Promise((resolve, reject) => {
    stream.cork();
    dropOldPlans(client);
    submit(client, query, (error, result) => (error ? reject(error) : resolve(result.rows)));
    flush(stream);
  });
}

/** Does not wait for the answer. Unless it `startsNow`, it shares the write of a statement that follows at once. */
export async function sendAhead(runner: QueryRunner, query: Query | string, startsNow = false): Promise<void> {
  const client = await clientOf(runner);
  const { stream } = client.connection;
  stream.cork();
  dropOldPlans(client);
  submit(client, query, (error) => {
    if (error && !faults.has(runner)) faults.set(runner, error);
  });
  if (startsNow) flush(stream);
  else process.nextTick(flush, stream);
}

/** The first error of what was sent ahead. Answers come in order, so it is known by the time of a later one. */
export const earlierFault = (runner: QueryRunner): Error | undefined => faults.get(runner);

/** Given a plain object, the driver copies it by its property descriptors, which costs more than encoding it. */
function submit(client: Client, query: Query | string, done: Answered): void {
  if (typeof query === 'string') return client.query(query, done);
  client.query(
    Object.assign(new client.constructor.Query(query.text), { name: query.name, values: query.values }),
    done,
  );
}

function flush(stream: Socket): void {
  while (stream.writableCorked > 0) stream.uncork();
}

function clientOf(runner: QueryRunner): Promise<Client> {
  if (runner.isReleased) throw new QueryRunnerAlreadyReleasedError();
  return runner.connect() as Promise<Client>;
}

function dropOldPlans(client: Client): void {
  if (performance.now() - (plannedAt.get(client) ?? 0) < PLAN_MILLISECONDS) return;
  plannedAt.set(client, performance.now());
  // If it fails, so does the statement after it.
  client.query('DISCARD PLANS', () => undefined);
}
