import type { SqlCondition } from '#platform';

/** A prefix match as a range. Unlike LIKE it has no wildcards to escape, and uses an index on every database. */
export function startsWith(column: string, name: string, prefix: string): SqlCondition {
  return {
    sql: `${column} >= :${name}_from AND ${column} < :${name}_to`,
    parameters: { [`${name}_from`]: prefix, [`${name}_to`]: `${prefix}\u{10FFFF}` },
  };
}
