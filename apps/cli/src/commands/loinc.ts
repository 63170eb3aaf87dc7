import { statSync } from 'node:fs';
import { withApplication } from '#api';
import { CodeService, loincRowsIn } from '#lab';
import { SetupError } from '#platform';
import { asSetupError, readText } from '../input-file.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

const MAX_BYTES = 300 * 1024 * 1024;

/** Replaces the previously loaded table, in one transaction. */
export async function loadLoinc(file: string, options: { sandbox?: boolean }): Promise<void> {
  try {
    const stats = statSync(file);
    if (stats.isDirectory() || file.endsWith('.zip'))
      throw new SetupError('Name the file LoincTable/Loinc.csv itself.');
    if (stats.size > MAX_BYTES) throw new SetupError(`${file} is over ${MAX_BYTES} bytes.`);
    const rows = await loincRowsIn(readText(file));
    await withApplication(settingsFor(options), async (app, audited) => {
      const codes = app.get(CodeService);
      await audited('LOINC table loaded', () => codes.loadLoinc(rows).then(() => true));
      console.log(`Loaded ${rows.length} laboratory terms.`);
    });
  } catch (error) {
    throw asSetupError(error);
  }
}
