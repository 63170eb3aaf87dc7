import { openApplication, serveProbes, startBackground } from '#api';
import { Health, Log, type Settings } from '#platform';

export interface Worker {
  log: Log;
  /** Hands its jobs back, seals the audit log and closes the database. */
  close(): Promise<void>;
}

/** The application without its API: it runs jobs and relays events. */
export async function startWorker(settings: Settings): Promise<Worker> {
  const log = new Log(settings);
  const { app, close } = await openApplication(settings, log);
  if (settings.workerPort !== undefined)
    log.info('listening', { port: await serveProbes(app, settings, settings.workerPort) });
  await startBackground(app, 'worker');
  if (!settings.publicUrl) log.warn('RAI_PUBLIC_URL is not set, so the links in webhooks may not lead to the server');
  log.info('working');
  // The worker's timers are unreferenced and it may have no port, so this keeps the process alive.
  const alive = setInterval(() => undefined, 2 ** 30);
  const stop = (): Promise<void> => {
    app.get(Health).isStopping = true;
    return close().finally(() => clearInterval(alive));
  };
  return { log, close: stop };
}
