// What SQL Server would do for one connection, as far as the product depends on it. A SQLite file holds the data.
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { Mutex } from '../../dist/libs/database/src/mutex.js';
import { toSqlite } from './to-sqlite.js';

const LOCKS_BEFORE_ESCALATION = 5000;
const DEADLOCK = 1205;

/** SQLite has one writer, so transactions take turns. Reads see the last commit, as under READ_COMMITTED_SNAPSHOT. */
const writers = new Mutex();

export class Session {
  transactionCount = 0;
  #sqlite = new Sqlite(join(process.env.RAI_DATA_DIR, 'rai.sqlite'));
  #endTurn;
  #rowCount = 0;

  constructor({ abortTransactionOnError }) {
    this.abortsOnError = abortTransactionOnError;
    this.#sqlite.pragma('journal_mode = WAL');
  }

  /**
   * Runs the statements of one request. `values` is absent for a batch, which does not pass through `sp_executesql`.
   * A fault gives the return code of a lock as `result`, or the `errors` of the statements that contain `match`.
   */
  async run(sql, values, fault) {
    const answer = { resultSets: [], errors: [], escalates: undefined };
    const countBefore = this.transactionCount;
    // The loop that takes locks is not run, as writers take turns anyway.
    for (const statement of sql.replace(/DECLARE .*sp_getapplock.*/, 'sp_getapplock').split('; ')) {
      const errors =
        fault?.errors && statement.includes(fault.match)
          ? fault.errors.map((number) => ({ number, message: `Error ${number}` }))
          : await this.#execute(statement, values ?? {}, answer, fault).then(() => [], asServerErrors);
      answer.errors.push(...errors);
      if (errors.some(({ number }) => this.abortsOnError || number === DEADLOCK)) {
        this.#end('ROLLBACK');
        return answer;
      }
    }
    if (values && this.transactionCount !== countBefore)
      answer.errors.push({ number: 266, message: 'The transaction count has changed in sp_executesql.' });
    return answer;
  }

  close() {
    this.#end('ROLLBACK');
    this.#sqlite.close();
  }

  async #execute(statement, values, answer, fault) {
    switch (statement) {
      case 'BEGIN TRANSACTION':
        return this.#begin();
      case 'COMMIT TRANSACTION':
        return this.#commit();
      case 'ROLLBACK TRANSACTION':
      case 'IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION':
        return this.#end('ROLLBACK');
      case 'sp_getapplock':
        return answer.resultSets.push([{ result: this.transactionCount === 0 ? -999 : (fault?.result ?? 0) }]);
      case 'SELECT @@ROWCOUNT AS "changes"':
        return answer.resultSets.push([{ changes: this.#rowCount }]);
    }
    for (const translated of toSqlite(statement)) {
      const prepared = this.#sqlite.prepare(translated);
      if (prepared.reader) answer.resultSets.push(asTediousRows(prepared, prepared.all(values)));
      else await this.#write(prepared, values, answer);
    }
  }

  async #write(prepared, values, answer) {
    await this.#begin();
    try {
      this.#rowCount = prepared.run(values).changes;
    } finally {
      this.#commit();
    }
    // A trigger that a site has added may select rows of its own.
    answer.resultSets.push([{ changes: -1 }]);
    if (this.#rowCount < LOCKS_BEFORE_ESCALATION) return;
    const [, table] = /"(\w+)"/.exec(prepared.source);
    const option = this.#sqlite.prepare('SELECT 1 FROM sqlite_master WHERE name = ?').get(`${table} never escalates`);
    if (!option) answer.escalates = true;
  }

  async #begin() {
    if (this.transactionCount === 0) {
      const endTurn = await writers.take();
      try {
        this.#sqlite.exec('BEGIN IMMEDIATE');
      } catch (error) {
        endTurn();
        throw error;
      }
      this.#endTurn = endTurn;
    }
    this.transactionCount++;
  }

  #commit() {
    if (this.transactionCount === 0) throw Object.assign(new Error('No transaction has begun.'), { number: 3902 });
    if (this.transactionCount === 1) this.#end('COMMIT');
    else this.transactionCount--;
  }

  #end(statement) {
    if (this.#sqlite.inTransaction) this.#sqlite.exec(statement);
    this.transactionCount = 0;
    this.#endTurn?.();
    this.#endTurn = undefined;
  }
}

function asServerErrors({ code, number = 50000, message }) {
  return [{ number: /CONSTRAINT_(UNIQUE|PRIMARYKEY)/.test(code) ? 2627 : number, message }];
}

/** tedious gives a bigint as text and a bit as a boolean. */
function asTediousRows(prepared, rows) {
  for (const { name, type } of prepared.columns()) {
    const convert = { bigint: String, bit: Boolean }[type];
    if (convert) for (const row of rows) row[name] = row[name] === null ? null : convert(row[name]);
  }
  return rows;
}
