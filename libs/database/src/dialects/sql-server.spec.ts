import { sqlServer } from './sql-server.js';

describe("SQL Server's faults", () => {
  it.each([
    [{ number: 1205, code: 'EREQUEST' }, 'collision'],
    [{ number: 2601, code: 'EREQUEST' }, 'duplicate'],
    [{ number: 2627, code: 'EREQUEST' }, 'duplicate'],
    [{ code: 'ESOCKET' }, 'outage'],
    [{ number: 102, code: 'EREQUEST' }, undefined],
  ])('%j is %s', (fault, kind) => {
    expect(sqlServer.faultKind({ message: '', ...fault })).toBe(kind);
  });
});
