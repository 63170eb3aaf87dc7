import { DataSource } from 'typeorm';
import { Schema } from './schema.js';

it('refuses to add a column whose foreign key it would leave out', async () => {
  const dataSource = await new DataSource({ type: 'better-sqlite3', database: ':memory:' }).initialize();
  const runner = dataSource.createQueryRunner();
  const schema = new Schema(runner);
  await schema.createTable('note', { columns: { id: schema.id() } });

  await expect(schema.addColumn('note', 'parent_id', schema.id('note'))).rejects.toThrow(
    'addColumn cannot give note.parent_id a foreign key to note',
  );
  expect(await runner.hasColumn('note', 'parent_id')).toBe(false);
  await schema.addColumn('note', 'parent_id', schema.id());
  expect(await runner.hasColumn('note', 'parent_id')).toBe(true);
  await dataSource.destroy();
});
