import type { Log } from '#platform';

/** The limit is below the 30 seconds that orchestrators usually allow before they kill a process. */
const SHUTDOWN_MILLISECONDS = 25_000;

export function stopOnSignal(service: { log: Log; close(): Promise<void> }): void {
  let stopping = false;
  const stop = (signal: string): void => {
    // Under npm, Ctrl-C arrives twice: from the terminal, and passed on by npm.
    if (stopping) return;
    stopping = true;
    service.log.info('stopping', { signal });
    setTimeout(() => {
      service.log.warn('requests were still running when the time to stop ran out');
      process.exit(1);
    }, SHUTDOWN_MILLISECONDS).unref();
    service.close().then(
      () => service.log.info('stopped'),
      (error: unknown) => {
        service.log.error('could not stop cleanly', error);
        process.exit(1);
      },
    );
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);
}
