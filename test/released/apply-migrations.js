// Applies today's migrations up to the one whose number is given, to the database that the settings name.
import { createDataSource, Database, migrate } from '#database';
import { readSettings } from '#platform';

const last = Number(process.argv[2]);
const dataSource = await createDataSource(readSettings(process.env));
dataSource.setOptions({
  migrations: dataSource.options.migrations.filter(({ name }) => Number(name.slice(-13)) <= last),
});
const database = new Database(await dataSource.initialize());
await migrate(database).finally(() => database.close());
