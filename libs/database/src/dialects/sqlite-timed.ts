import { LRUCache } from 'lru-cache';
import type { Outcome } from './dialect.js';
import type { Handle, Prepared } from './sqlite-handle.js';

export const OVERDUE = 'RAI_OVERDUE';

/** With more values, a statement may have so many conditions that one row takes milliseconds. */
const MAX_SAMPLED_VALUES = 50;
const MAY_BE_SLOW = /^\s*(SELECT|WITH|UPDATE|DELETE)\b/;
const FROM_WITHOUT_WHERE = /\bFROM "?\w+"?(?: "?\w+"?)?(?= GROUP BY| ORDER BY|$)/g;

/**
 * Runs statements under a time limit. `better-sqlite3` has no interrupt and is built without progress handlers, but a
 * function that throws ends its statement. So each WHERE gets a condition that is true until the time is up.
 */
export class TimedConnection {
  private readonly statements = new LRUCache<string, Prepared>({ max: 500 });
  private endsAt = Infinity;

  constructor(
    readonly handle: Handle,
    isCancelled = (): boolean => false,
  ) {
    handle.function('in_time', () => {
      if (performance.now() < this.endsAt && !isCancelled()) return 1;
      throw Object.assign(new Error('The statement was stopped at its time limit.'), { code: OVERDUE });
    });
  }

  execute(sql: string, values: unknown[], milliseconds: number): Outcome {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.handle.prepare(MAY_BE_SLOW.test(sql) ? withChecks(sql, values.length) : sql);
      this.statements.set(sql, statement);
    }
    this.endsAt = performance.now() + milliseconds;
    const bound = values.map(bindable);
    return statement.reader ? { rows: statement.all(bound) } : statement.run(bound);
  }
}

/** Values are always bound, so these words are never a user's text. */
function withChecks(sql: string, values: number): string {
  // Calling JavaScript for every row would slow the usual queries, so about one row in 32 looks at the clock.
  const check = values > MAX_SAMPLED_VALUES ? 'in_time()' : '(random() & 31 OR in_time())';
  return sql.replace(/\bWHERE\b/g, `WHERE ${check} AND`).replace(FROM_WITHOUT_WHERE, `$& WHERE ${check}`);
}

const bindable = (value: unknown): unknown => (typeof value === 'boolean' ? Number(value) : value);
