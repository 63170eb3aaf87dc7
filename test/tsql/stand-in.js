// Loaded into a server with --import. It replaces the network side of tedious's Connection, so TypeORM, the `mssql`
// pool, and tedious's requests, types and checks of options are the real ones. Nothing is connected to.
// It answers as a server with NOCOUNT on, and so never reports a count of rows by itself.
import { Connection, Request, RequestError, TYPES } from 'tedious';
import { recordRoundTrip, recordStatement, takeFault } from './journal.js';
import { Session } from './session.js';

let opened = 0;

function connect(callback) {
  this.number = ++opened;
  if (takeFault('LOGIN'))
    return setImmediate(callback, Object.assign(new Error('The database is not available.'), { code: 'ELOGIN' }));
  Object.assign(this, { state: this.STATE.LOGGED_IN, closed: false, socket: { writable: true, destroy() {} } });
  this.session = new Session(this.config.options);
  this.once('end', () => this.session.close());
  setImmediate(callback);
}

function execSql(request) {
  try {
    request.validateParameters(this.databaseCollation);
  } catch (error) {
    return process.nextTick(() => request.callback(error));
  }
  void send(this, request, request.parameters);
}

/** SQL Server cuts a text to the length of its parameter in silence. */
function valueOf({ type, value, length }) {
  if (type === TYPES.NVarChar && length <= 4000) return value?.slice(0, length) ?? null;
  return typeof value === 'boolean' ? Number(value) : value;
}

async function send(connection, request, parameters) {
  if (connection.state !== connection.STATE.LOGGED_IN)
    return request.callback(new RequestError('The connection is busy or closed.', 'EINVALIDSTATE'));
  Object.assign(connection, { state: connection.STATE.SENT_CLIENT_REQUEST, request });
  const finish = (error) => {
    if (connection.request !== request) return;
    Object.assign(connection, { state: connection.STATE.LOGGED_IN, request: undefined });
    request.callback(error);
  };

  const sql = request.sqlTextOrProcedure;
  const types = (parameters ?? []).map((parameter) => parameter.type.declaration(parameter));
  const values = parameters && Object.fromEntries(parameters.map((parameter) => [parameter.name, valueOf(parameter)]));
  const fault = takeFault(sql);
  const { session, number, isMigration } = connection;
  const trip = { sql, types, connection: number, transactionCount: session.transactionCount };
  if (!fault?.isSilent) request.once('cancel', () => setImmediate(finish, new RequestError('Canceled.', 'ECANCEL')));
  if (fault?.stalls || fault?.isSilent || fault?.socketError) {
    recordRoundTrip(trip);
    if (fault.socketError) setImmediate(loseSocket, connection, fault.socketError);
    return;
  }

  await new Promise(setImmediate);
  const { resultSets, errors, escalates } = await session.run(sql, values, fault);
  recordRoundTrip({ ...trip, escalates });
  if (!/^(\w+|IF .*) TRANSACTION$/.test(sql))
    recordStatement({ sql, types, values: Object.values(values ?? {}), escalates, isMigration });
  if (request.canceled) return;
  for (const rows of resultSets) emitRows(request, rows);
  const thrown = errors.map(({ number, message }) => {
    connection.emit('errorMessage', { number, message });
    return Object.assign(new RequestError(message, 'EREQUEST'), { number });
  });
  if (errors.length > 0 && trip.transactionCount > session.transactionCount) connection.emit('rollbackTransaction');
  finish(thrown.length > 1 ? new AggregateError(thrown) : thrown[0]);
}

function emitRows(request, rows) {
  const columns = Object.keys(rows[0] ?? { none: null }).map((colName) => ({ colName, type: TYPES.Variant }));
  request.emit('columnMetadata', columns);
  for (const row of rows)
    request.emit(
      'row',
      columns.map((metadata) => ({ metadata, value: row[metadata.colName] })),
    );
  request.emit('doneInProc', undefined, true);
}

/** tedious's own handler then ends the request and the connection. */
function loseSocket(connection, code) {
  connection._onSocketError(Object.assign(new Error(`read ${code}`), { code }));
}

/** Only TypeORM's own runner asks the driver for a transaction, and only migrations use that runner. */
function control(verb) {
  return function (callback) {
    this.isMigration = verb === 'BEGIN' || undefined;
    void send(this, new Request(`${verb} TRANSACTION`, callback));
  };
}

Object.assign(Connection.prototype, {
  connect,
  execSql,
  execSqlBatch(request) {
    void send(this, request);
  },
  beginTransaction: control('BEGIN'),
  commitTransaction: control('COMMIT'),
  rollbackTransaction: control('ROLLBACK'),
});
