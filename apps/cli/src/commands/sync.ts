import { setTimeout as sleep } from 'node:timers/promises';
import { withApplication } from '#api';
import { Outbound, SetupError } from '#platform';
import { type Observer, SourceFailed, SyncService, type SyncOptions } from '#sync';
import { readText } from '../input-file.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

export interface SyncFlags extends Pick<SyncOptions, 'clientId' | 'keyId' | 'tokenUrl' | 'scope'> {
  privateKey?: string;
  role?: string[];
  every?: string;
  push: boolean;
  dryRun?: boolean;
  strict?: boolean;
  sandbox?: boolean;
}

const MAX_SECONDS = 7 * 86_400;

export async function sync(url: string, flags: SyncFlags): Promise<void> {
  const options = optionsOf(url, flags);
  const seconds = flags.every === undefined ? undefined : Number(flags.every);
  if (seconds !== undefined && !(seconds >= 1 && seconds <= MAX_SECONDS))
    throw new SetupError(`--every must be from 1 to ${MAX_SECONDS} seconds.`);
  const stopper = new AbortController();
  // The listener is not `once`, because under npx Ctrl-C arrives twice.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stopper.abort());

  await withApplication(settingsFor(flags), async (app) => {
    const problem = [url, options.tokenUrl ?? url].map((one) => app.get(Outbound).faultIn(one)).find(Boolean);
    if (problem) throw new SetupError(`The URL ${problem}.`);
    do process.exitCode = await runOnce(app.get(SyncService), options, stopper.signal);
    while (seconds && (await sleep(seconds * 1000, true, { signal: stopper.signal }).catch(() => false)));
    if (seconds) process.exitCode = 0;
  });
}

function optionsOf(
  url: string,
  { privateKey: path, role = [], push, dryRun = false, strict = false, ...flags }: SyncFlags,
): SyncOptions {
  const clientSecret = process.env.RAI_SYNC_CLIENT_SECRET;
  if (Boolean(flags.clientId) !== Boolean(path ?? clientSecret))
    throw new SetupError('--client-id goes with --private-key or with RAI_SYNC_CLIENT_SECRET.');
  const roles = role.map((pair): [string, string] => {
    const [, code, id] = /^(.+)=([\w.-]+)$/.exec(pair) ?? [];
    if (!code || !id)
      throw new SetupError("--role must be CODE=ROLE: a PractitionerRole's code, and the id of a role here.");
    return [code, id];
  });
  return {
    ...flags,
    url: url.replace(/\/+$/, ''),
    clientSecret,
    privateKey: path && readKey(path),
    roles: new Map(roles),
    pushes: push,
    isDryRun: dryRun,
    isStrict: strict,
  };
}

function readKey(path: string): string {
  try {
    return readText(path);
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`--private-key names ${path}, which cannot be read.`);
  }
}

/** Gives the exit code. */
async function runOnce(application: SyncService, options: SyncOptions, signal: AbortSignal): Promise<number> {
  const counts = new Map<string, Map<string, number>>();
  const tell = (text: string): void => console.error(text.replace(/\p{Cc}/gu, ' '));
  let code = 0;
  const observe: Observer = (reference, outcome, reason) => {
    if (outcome === 'warning') return tell(`warning: ${reference}: ${reason}`);
    const type = reference.replace(/\/.*/, '');
    const ofType = counts.get(type) ?? new Map<string, number>();
    counts.set(type, ofType.set(outcome, (ofType.get(outcome) ?? 0) + 1));
    if (outcome !== 'failed') return;
    tell(`${reference}: ${reason}`);
    code = 1;
  };
  try {
    await application.run(options, observe, signal);
  } catch (error) {
    tell(
      signal.aborted
        ? 'The sync was stopped.'
        : `The sync stopped. ${error instanceof SourceFailed ? error.message : String(error)}`,
    );
    code = 2;
  }
  if (options.isDryRun) console.log('Dry run: nothing was changed, here or there.');
  for (const [type, ofType] of counts)
    console.log(`${type}: ${[...ofType].map(([outcome, count]) => `${count} ${outcome}`).join(', ')}`);
  if (counts.size === 0 && code === 0) console.log('Nothing has changed.');
  return code;
}
