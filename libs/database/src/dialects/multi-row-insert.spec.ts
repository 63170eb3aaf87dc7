import { multiRowInsert } from './multi-row-insert.js';

it.each([
  [1, 2500, 3],
  [19, 200, 2],
])("keeps %i columns of %i rows within SQL Server's limits", async (width, count, statements) => {
  const table = { name: 't', columnList: '', columns: Array(width).fill({ name: 'value', valueIn: () => 1 }) };
  const sent = [];
  const driver = { createParameter: (_, index) => `@${index}` };
  const runner = { dataSource: { driver }, query: (sql, values) => sent.push({ sql, values }) };
  await multiRowInsert(runner, [{ table, rows: Array(count).fill({ value: 1 }) }]);

  expect(sent).toHaveLength(statements);
  expect(sent.flatMap(({ values }) => values)).toHaveLength(width * count);
  expect(sent.filter(({ sql, values }) => values.length > 2098 || sql.split('), (').length > 1000)).toEqual([]);
});
