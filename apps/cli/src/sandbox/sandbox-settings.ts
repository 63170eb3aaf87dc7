import { join } from 'node:path';
import { readSettings, type Settings } from '#platform';

/** The sandbox has its own embedded database and folder, so fictitious residents cannot land among real ones. */
export function sandboxSettings(settings: Settings): Settings {
  return { ...settings, databaseUrl: undefined, dataDir: join(settings.dataDir, 'sandbox') };
}

export interface Flags {
  sandbox?: boolean;
}

export function settingsFor({ sandbox }: Flags): Settings {
  const settings = readSettings(process.env);
  return sandbox ? sandboxSettings(settings) : settings;
}
