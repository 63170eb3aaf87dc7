import { PostgresConnection } from './postgres-connection.js';

it('does not report a commit after a failed statement whose error was caught', async () => {
  const duplicate = Object.assign(new Error('duplicate key'), { code: '23505' });
  const query = async ({ text }) => (text === 'INSERT' ? Promise.reject(duplicate) : { rows: [], rowCount: null });
  const connection = new PostgresConnection({ isReleased: false }, { query }, undefined);
  await connection.begin([]);
  await connection.query({ sql: 'INSERT', values: [] }).catch(() => undefined);
  await expect(connection.commit()).rejects.toBe(duplicate);
});
