import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { Connection } from 'tedious';
import { MssqlParameter } from 'typeorm';
import { insertStatement, queryStatement, updateStatement } from './sql-server-statements.js';
import { readSqlServerUrl } from './sql-server-url.js';

describe("SQL Server's statements", () => {
  const typeOf = (value) => queryStatement({ sql: 'SELECT @0', values: [value] }).parameters[0].type;
  const among = (values) =>
    queryStatement({
      sql: `SELECT a FROM t WHERE a IN (${values.map((_, index) => `@${index}`).join(', ')}) AND b = @${values.length}`,
      values: [...values, true],
    });

  it.each([
    ['nvarchar(4000)', ['', 'x'.repeat(4000), null, new MssqlParameter('x'.repeat(65), 'nvarchar', 64)]],
    ['nvarchar(max)', ['x'.repeat(4001), new MssqlParameter('x'.repeat(4001), 'nvarchar', 64)]],
    ['nvarchar(max)', [new MssqlParameter('', 'nvarchar', 'MAX'), new MssqlParameter(null, 'nvarchar', 'MAX')]],
    ['bigint', [0, -1, 2 ** 53, new MssqlParameter(2 ** 40, 'int'), new MssqlParameter(null, 'int')]],
    ['float', [0.5, 1e30]],
    ['bit', [true, false, new MssqlParameter(1, 'bit'), new MssqlParameter(null, 'bit')]],
  ])('declare %s', (type, values) => {
    expect(values.map(typeOf)).toEqual(values.map(() => type));
  });

  it('fill a short list up with its last value', () => {
    const { sql, parameters } = among([7, 8]);
    expect(sql).toBe('SELECT a FROM t WHERE a IN (@0, @1, @2, @3) AND b = @4');
    expect(parameters.map(({ value }) => value)).toEqual([7, 8, 8, 8, true]);
  });

  it('send a long list as one parameter', () => {
    const values = Array.from({ length: 3000 }, (_, index) => `"${index}`);
    const { sql, parameters } = among(values);
    expect(sql).toBe(among(values.slice(0, 65)).sql);
    expect([JSON.parse(parameters[0].value), parameters[1].value]).toEqual([values, true]);
  });

  it('leave lists as they are where filling them would pass the limit on parameters', () => {
    const sql = `SELECT ${Array.from({ length: 1000 }, (_, index) => `a IN (@${2 * index}, @${2 * index + 1})`)}`;
    expect(queryStatement({ sql, values: Array(2000).fill(1) })).toMatchObject({ sql, parameters: { length: 2000 } });
  });

  it.each([
    ['an insert', (part) => insertStatement([part])],
    ['an update', updateStatement],
  ])('refuse a text that %s would cut', (_, statementOf) => {
    const columns = [{ name: 'id', type: 'nvarchar', length: '3', isPrimary: true, valueIn: ({ id }) => id }];
    const storing = (id) => () => statementOf({ table: { name: 't', columns }, rows: [{ id }] });
    expect(storing('abc')).not.toThrow();
    expect(storing('abc d')).toThrow('too long for t.id');
    // SQL Server counts UTF-16 units.
    expect(storing('😀😀')).toThrow('too long for t.id');
  });
});

describe("SQL Server's URL", () => {
  const folder = mkdtempSync(join(tmpdir(), 'rai-ca-'));
  const ca = join(folder, 'ca.pem');
  writeFileSync(ca, rootCertificates[0]);
  writeFileSync(join(folder, 'empty.pem'), '');
  afterAll(() => rmSync(folder, { recursive: true }));

  /** What the driver makes of it, after its own checks. Nothing is connected to. */
  const configOf = (url) => new Connection(readSqlServerUrl(`mssql://${url}`)).config;

  it.each([
    ['u:p%40%2F@db/rai', 'default', { userName: 'u', password: 'p@/' }],
    ['u:p@db/rai?authentication=windows&domain=CARE', 'ntlm', { userName: 'u', password: 'p', domain: 'CARE' }],
    [
      'u%40example.org:p@db/rai?authentication=entra-password&tenantId=t&clientId=c',
      'azure-active-directory-password',
      { userName: 'u@example.org', password: 'p', tenantId: 't', clientId: 'c' },
    ],
    [
      'c:s@db/rai?authentication=entra-service-principal&tenantId=t',
      'azure-active-directory-service-principal-secret',
      { clientId: 'c', clientSecret: 's', tenantId: 't' },
    ],
    ['db/rai?authentication=entra-managed-identity', 'azure-active-directory-msi-vm', {}],
    ['db/rai?authentication=entra-managed-identity&clientId=c', 'azure-active-directory-msi-vm', { clientId: 'c' }],
    ['db/rai?authentication=entra-default', 'azure-active-directory-default', {}],
  ])('%s logs in by %s', (url, type, options) => {
    expect(configOf(url).authentication).toEqual({ type, options });
  });

  it.each([
    ['db/rai', { encrypt: true, trustServerCertificate: false, serverName: undefined, multiSubnetFailover: false }],
    ['db/rai?encrypt=false&trustServerCertificate=true', { encrypt: false }],
    ['db/rai?instanceName=care&trustServerCertificate=true', { instanceName: 'care', trustServerCertificate: true }],
    ['db/rai?multiSubnetFailover=true', { multiSubnetFailover: true }],
    ['192.0.2.1/rai?serverName=db.example.org', { serverName: 'db.example.org' }],
    ['192.0.2.1/rai?trustServerCertificate=true', { serverName: 'sql-server.invalid' }],
    ['[2001:db8::1]/rai?trustServerCertificate=true', { serverName: 'sql-server.invalid' }],
    ['192.0.2.1/rai?encrypt=strict', { encrypt: 'strict', serverName: undefined }],
  ])('%s gives %j', (url, options) => {
    expect(configOf(`u:p@${url}`).options).toMatchObject(options);
  });

  it('reads the file of certificates', () => {
    expect(configOf(`u:p@db/rai?ca=${ca}`).options.cryptoCredentialsDetails.ca).toBe(rootCertificates[0]);
  });

  it.each([
    ['u:hunter2@db/rai?sslmode=require', 'unknown option, sslmode'],
    ['u:hunter2@db/rai?password=hunter2', 'unknown option, password'],
    ['u:hunter2@db/rai?encrypt=hunter2', 'one of true, false, strict for encrypt'],
    ['u:hunter2@db/rai?encrypt=true&encrypt=false', 'encrypt twice'],
    ['u:hunter2@db:1433/rai?instanceName=care', 'both a port and instanceName'],
    ['u:hunter2@db/rai?domain=CARE', 'has a domain, which authentication=sql does not use'],
    ['u:hunter2@db/rai?authentication=windows', 'needs a domain'],
    ['u:hunter2@db/rai?authentication=entra-default', 'has a user'],
    ['db/rai?authentication=entra-default&encrypt=false', 'in the clear'],
    ['u:hunter2@db/rai?encrypt=false&serverName=db', 'mean nothing'],
    ['u:hunter2@db/rai?trustServerCertificate=true&ca=ca.pem', 'certificate to be checked'],
    ['u:hunter2@db/rai?ca=$FOLDER/absent.pem', 'PEM file'],
    ['u:hunter2@db/rai?ca=$FOLDER/empty.pem', 'PEM file'],
    ['u:hunter2@192.0.2.1/rai', 'needs serverName'],
    ['u:hunter2@db/rai?serverName=192.0.2.1', 'not an IP address'],
    ['u:hunter2%@db/rai', 'percent-encoded'],
    ['u:a@hunter2/b?hunter2@db/rai', 'percent-encoded'],
  ])('%s is refused', (url, fault) => {
    const read = () => readSqlServerUrl(`mssql://${url.replace('$FOLDER', folder)}`);
    expect(read).toThrow(fault);
    expect(read).toThrow('The options for SQL Server are authentication, domain');
    expect(read).not.toThrow('hunter2');
  });
});
