import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication, RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import { type FirstCredentials, FirstRunService } from '#access';
import { FullCheckService } from '#audit';
import { type Database, databaseAdvice, migrate, openDatabase } from '#database';
import { RelayService } from '#events';
import { MllpListenerService } from '#hl7';
import { httpOptions, Operations, prepareHttp, PublicUrl } from '#http';
import { JobDispatcherService } from '#jobs';
import { WatchedFolderService } from '#lab';
import { Health, Log, type Settings, SetupError } from '#platform';
import { AppModule, type Foundation } from './app.module.js';
import { serveConsole } from './console.js';
import { serveDocs } from './openapi.js';
import { SiteKeys } from './site-keys.js';
import { runAsSystem } from './system-work.js';

export interface StartHooks {
  /** Called before any route is added. */
  prepare?: (server: FastifyInstance) => void;
  /** Fills a new database, in the transaction that creates its first user. */
  fill?: (app: NestFastifyApplication) => Promise<void>;
  /** Called as soon as generated credentials are stored, so that a start that then fails does not lose them. */
  onFirstRun?: (credentials: FirstCredentials) => void;
}

export interface Server {
  app: NestFastifyApplication;
  url: string;
  log: Log;
  /** Finishes the requests in progress, seals the audit log and closes the database. */
  close: () => Promise<void>;
}

export async function startServer(settings: Settings, hooks: StartHooks = {}): Promise<Server> {
  const log = new Log(settings);
  const { app, close } = await openApplication(settings, log, hooks);
  const credentials = await runAsSystem(app, 'first run', async () => {
    const first = await app.get(FirstRunService).prepare();
    if (first) await hooks.fill?.(app);
    return first;
  });
  if (credentials) hooks.onFirstRun?.(credentials);

  await app.get(WatchedFolderService).start();
  const publicUrl = app.get(PublicUrl);
  publicUrl.listeningOn(await listenOn(app, settings.host, settings.port, 'PORT'));
  const url = publicUrl.base;
  log.info('listening', { url });
  await app.get(MllpListenerService).start();
  await startBackground(app, 'server');
  return { app, url, log, close: () => drain(app, settings).then(close) };
}

/** Keeps serving while a load balancer learns that this instance is not ready. */
async function drain(app: NestFastifyApplication, { drainSeconds }: Settings): Promise<void> {
  app.get(Health).isStopping = true;
  await sleep(drainSeconds * 1000);
}

export async function openApplication(
  settings: Settings,
  log: Log,
  hooks: StartHooks = {},
): Promise<Pick<Server, 'app' | 'close'>> {
  const database = await openDatabase(settings);
  await prepareDatabase(database, log);
  await new SiteKeys(database, settings).admit();
  const app = await createApp({ settings, log, database }, hooks.prepare);
  // With memory to spare, V8 lets the heap grow to four times what is live, which breaks the memory limits under load.
  setFlagsFromString('--heap-growing-percent=50');
  // After one long request, V8 would make every request's objects in the old generation, which costs a sixth of the throughput.
  setFlagsFromString('--no-allocation-site-pretenuring');
  return { app, close: () => app.close().then(() => database.close()) };
}

/** Starts the jobs, the event relay and the check of the audit log. */
export async function startBackground(app: NestFastifyApplication, role: 'server' | 'worker'): Promise<void> {
  await app.get(JobDispatcherService).start(role);
  app.get(RelayService).start();
  app.get(FullCheckService).start();
}

type Audited = <T>(name: string, change: () => Promise<T>) => Promise<T | undefined>;

/** Runs a command that needs the application's services but no HTTP listener. */
export async function withApplication(
  settings: Settings,
  work: (app: NestFastifyApplication, audited: Audited) => Promise<void>,
): Promise<void> {
  const { app, close } = await openApplication(settings, new Log({ ...settings, logLevel: 'error' }));
  try {
    await work(app, (name, change) => runAsSystem(app, name, change));
  } finally {
    await close();
  }
}

async function prepareDatabase(database: Database, log: Log): Promise<void> {
  for (const migration of await migrate(database)) log.info('migrated', { migration });
  await database.storePending();
  const advice = await databaseAdvice(database);
  if (advice) log.warn(advice.text);
}

async function createApp(foundation: Foundation, prepare: StartHooks['prepare']): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({ ...httpOptions(foundation.settings), skipMiddie: true });
  await prepareHttp(adapter.getInstance(), foundation.settings, foundation.log);
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.forRoot(foundation), adapter, {
    logger: false,
    bodyParser: false,
    abortOnError: false,
  });
  // The audit log needs the operation of a request that is refused before the guard. `@Operation` cannot apply this
  // decorator itself, because Jest cannot load the Fastify adapter before Node 24.9.
  for (const [handler, operation] of app.get(Operations).handlers()) RouteConfig({ operation })(handler);
  prepare?.(adapter.getInstance());
  serveDocs(app);
  await serveConsole(app);
  return app.init();
}

/** Returns the port that was bound. */
export async function listenOn(
  app: NestFastifyApplication,
  host: string,
  port: number,
  setting: string,
): Promise<number> {
  try {
    await app.listen(port, host);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new SetupError(
      `Cannot listen on HOST ${host} and ${setting} ${port}: ${code === 'EADDRINUSE' ? 'it is in use' : code}.`,
    );
  }
  return (app.getHttpServer().address() as AddressInfo).port;
}
