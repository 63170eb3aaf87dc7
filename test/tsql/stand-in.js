// Loaded into a server with --import. It stands in for the `mssql` package under TypeORM's real SQL Server driver,
// records every statement, and answers from SQLite so that the end-to-end suite runs through. Nothing is connected to.
import { appendFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Mutex } from '../../dist/libs/database/src/mutex.js';
import './count-calls.js';
import { toSqlite } from './to-sqlite.js';

const require = createRequire(import.meta.url);
const mssql = require('mssql');
const turns = new Mutex();
const recorded = new Set();
let sqlite;

function record(sql, values) {
  const types = [...new Set(values.map((value) => value?.constructor.name ?? 'null'))].sort();
  const bracketed = values.some((value) => /^%.*\[/s.test(value)) || undefined;
  const line = `${JSON.stringify({ sql, parameters: values.length, types, bracketed })}\n`;
  if (recorded.has(line)) return;
  recorded.add(line);
  appendFileSync(join(process.env.TEST_TSQL_LOG, `${process.pid}.ndjson`), line);
}

/** tedious gives a bigint as text and a bit as a boolean. */
function asTediousRows(statement, rows) {
  for (const { name, type } of statement.columns()) {
    const convert = { bigint: String, bit: Boolean }[type];
    if (convert) for (const row of rows) row[name] = row[name] === null ? null : convert(row[name]);
  }
  return rows;
}

function execute(sql, values) {
  const named = { ...values.map((value) => (typeof value === 'boolean' ? Number(value) : value)) };
  let result = { rowsAffected: [0] };
  try {
    for (const translated of toSqlite(sql)) {
      const statement = sqlite.prepare(translated);
      result = statement.reader
        ? { recordset: asTediousRows(statement, statement.all(named)), rowsAffected: [0] }
        : { rowsAffected: [statement.run(named).changes] };
    }
  } catch (error) {
    throw /CONSTRAINT_(UNIQUE|PRIMARYKEY)/.test(error.code) ? Object.assign(error, { number: 2627 }) : error;
  }
  return result;
}

class Transaction {
  begin(...args) {
    const callback = args.at(-1);
    turns.take().then((endTurn) => {
      this.endTurn = endTurn;
      sqlite.exec('BEGIN IMMEDIATE');
      callback();
    });
  }

  end(statement, callback) {
    sqlite.exec(statement);
    this.endTurn();
    callback();
  }

  commit = (callback) => this.end('COMMIT', callback);
  rollback = (callback) => this.end('ROLLBACK', callback);
}

mssql.ConnectionPool = class {
  on() {}
  transaction = () => new Transaction();

  connect(callback) {
    sqlite = new (require('better-sqlite3'))(join(process.env.RAI_DATA_DIR, 'rai.sqlite'));
    sqlite.pragma('journal_mode = WAL');
    setImmediate(callback);
    return this;
  }

  close(callback) {
    sqlite.close();
    callback();
  }
};

mssql.Request = class {
  values = [];

  constructor(parent) {
    this.inTransaction = parent instanceof Transaction;
  }

  input(index, ...typeAndValue) {
    this.values[index] = typeAndValue.at(-1);
  }

  async query(sql) {
    record(sql, this.values);
    const endTurn = this.inTransaction ? undefined : await turns.take();
    try {
      return execute(sql, this.values);
    } finally {
      endTurn?.();
    }
  }
};
