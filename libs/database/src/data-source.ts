import { DataSource } from 'typeorm';
import type { Settings } from '#platform';
import { applyColumnTypes } from './columns.js';
import { dialectFor, dialectOf } from './dialects/index.js';
import { NamingStrategy } from './naming-strategy.js';
import { schemaModules } from './schema-modules.js';

type Class = new () => object;

const settingsBySource = new WeakMap<DataSource, Settings>();

/** One set of entities serves three databases, so their column types are settled once the database is known. */
class PortableDataSource extends DataSource {
  protected override async buildMetadatas(): Promise<void> {
    await super.buildMetadatas();
    const dialect = dialectOf(this);
    dialect.adaptDriver?.(this.driver);
    for (const entity of this.entityMetadatas) applyColumnTypes(entity, dialect);
  }
}

export async function createDataSource(settings: Settings, purpose?: 'inspect'): Promise<DataSource> {
  const dialect = dialectFor(settings);
  const dataSource = new PortableDataSource({
    ...((purpose && dialect.optionsToInspect?.(settings)) ?? dialect.options(settings)),
    entities: classesIn(await schemaModules('entity')),
    migrations: classesIn(await schemaModules('migration')),
    migrationsTableName: 'migration',
    namingStrategy: new NamingStrategy(),
    synchronize: false,
    invalidWhereValuesBehavior: { null: 'throw', undefined: 'throw' },
  });
  settingsBySource.set(dataSource, settings);
  return dataSource;
}

export const findSettings = (dataSource: DataSource): Settings | undefined => settingsBySource.get(dataSource);

function classesIn(modules: object[]): Class[] {
  return modules.flatMap((exports) => Object.values(exports) as unknown[]).filter(isClass);
}

function isClass(value: unknown): value is Class {
  return typeof value === 'function';
}
