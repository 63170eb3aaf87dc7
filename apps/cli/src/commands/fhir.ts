import { withApplication } from '#api';
import { PackageError, readPackage, RESOURCE_TYPES } from '#fhir';
import { SetupError } from '#platform';
import { PackageLoader, Reindexer } from '#record';
import { type Flags, settingsFor } from '../sandbox/sandbox-settings.js';

export async function loadPackage(path: string, options: Flags): Promise<void> {
  const { name, resources } = await readPackage(path).catch((error: unknown) => {
    throw error instanceof PackageError ? new SetupError(error.message) : error;
  });
  await withApplication(settingsFor(options), async (app, audited) => {
    const loader = app.get(PackageLoader);
    const changed = await audited('FHIR package loaded', () => loader.store(resources));
    const counts = [...new Set(resources.map(({ resourceType }) => resourceType))].map(
      (type) => `${resources.filter(({ resourceType }) => resourceType === type).length} ${type}`,
    );
    const indexed = await loader.putInForce();
    console.log(`Loaded ${name}: ${counts.join(', ')}.`);
    if (changed?.length)
      console.log(`Indexed ${indexed} resources for new search parameters of ${changed.join(', ')}.`);
  });
}

export async function reindex(options: Flags): Promise<void> {
  await withApplication(settingsFor(options), async (app, audited) => {
    const reindexer = app.get(Reindexer);
    await audited('FHIR reindex', () => reindexer.request(RESOURCE_TYPES).then(() => true));
    console.log(`Indexed ${await reindexer.finish()} resources.`);
  });
}
