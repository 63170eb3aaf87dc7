import { basename } from 'node:path';
import { formatExtraction, type Language, MAX_BYTES, type OutputFormat, ReaderPool, Unreadable } from '#lab';
import { Clock, readSettings, SetupError } from '#platform';
import { asSetupError, readInput } from '../input-file.js';

export interface ExtractFlags {
  outputFormat: OutputFormat;
  language?: Language;
}

export async function extract(file: string, { outputFormat: format, language }: ExtractFlags): Promise<void> {
  const settings = readSettings(process.env);
  const { thresholds, seconds } = settings.lab;
  const pool = new ReaderPool();
  try {
    const bytes = readInput(file, MAX_BYTES);
    const extraction = await pool.read(() => Promise.resolve(bytes), {
      language,
      seconds,
      today: new Clock(settings).today(),
    });
    console.log(formatExtraction(basename(file), extraction, { format, thresholds, zone: settings.timeZone }));
  } catch (error) {
    throw error instanceof Unreadable ? new SetupError(`${file}: ${error.message}`) : asSetupError(error);
  } finally {
    pool.close();
  }
}
