import { Database, type Statement } from '#database';
import { Invalid, type SqlCondition } from '#platform';

/** SQL Server allows 2,100 parameters in a statement. */
const MAX_PARAMETERS = 2000;

/** Hands out the parameter names and aliases of one statement, so that its parts can be built apart. */
export class Sql {
  readonly parameters: Record<string, unknown> = {};
  private aliases = 0;
  private count = 0;

  value(value: string | number | boolean): string {
    const name = `p${this.count}`;
    this.parameters[name] = value;
    if (++this.count > MAX_PARAMETERS)
      throw new Invalid('The search is too large. Use fewer values or shorter chains.');
    return `:${name}`;
  }

  list(values: readonly (string | number)[]): string {
    return `(${[...new Set(values)].map((value) => this.value(value)).join(', ')})`;
  }

  alias(): string {
    return `t${this.aliases++}`;
  }

  /** Renames a condition's parameters, as each part of a chain may bring its own organization limit. */
  embed({ sql, parameters }: SqlCondition): string {
    return sql.replace(/\(:\.\.\.(\w+)\)|:(\w+)/g, (_, list?: string, one?: string) =>
      list ? this.list(parameters[list] as string[]) : this.value(parameters[one ?? ''] as string),
    );
  }
}

/** A long list is halved, as SQLite limits how deep an expression is and a chain of ORs is as deep as it is long. */
export function anyOf(conditions: string[]): string {
  const half = conditions.length >> 1;
  if (conditions.length > 16) return `(${anyOf(conditions.slice(0, half))} OR ${anyOf(conditions.slice(half))})`;
  return conditions.length === 0 ? '1 = 0' : `(${conditions.join(' OR ')})`;
}

export const allOf = (conditions: string[]): string => (conditions.length === 0 ? '1 = 1' : conditions.join(' AND '));

const COLUMNS = { fhir_term: 'term, qualifier', fhir_range: 'low, high, unit_system, unit_code, unit_text' };

/**
 * An index table that can be entered only by a resource's key. After a large load a planner's statistics say that a new
 * slot is rare, and it would read all of that slot for each resource. The no-op hides the other index from it.
 */
export function byResource(table: keyof typeof COLUMNS): string {
  return `(SELECT resource_key, slot + 0 AS slot, ${COLUMNS[table]} FROM ${table})`;
}

/** Runs a statement that selects `resource_key`, which some drivers return as text. */
export async function selectKeys(database: Database, statement: Statement): Promise<number[]> {
  return (await database.select<{ resource_key: string }>(statement)).map((row) => Number(row.resource_key));
}
