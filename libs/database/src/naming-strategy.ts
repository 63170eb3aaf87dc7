import { DefaultNamingStrategy, type Table } from 'typeorm';

/**
 * Names indexes and foreign keys after their table and columns, where TypeORM would use a hash.
 * TypeORM does not say whether an index is unique, so an entity spells out the `ux_` name of a unique one.
 */
export class NamingStrategy extends DefaultNamingStrategy {
  override indexName(table: Table | string, columns: string[]): string {
    return ['ix', this.getTableName(table), ...columns].join('_');
  }

  override foreignKeyName(table: Table | string, columns: string[]): string {
    return ['fk', this.getTableName(table), ...columns].join('_');
  }
}
