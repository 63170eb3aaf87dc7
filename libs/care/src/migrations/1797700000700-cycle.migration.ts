import { Migration, type Schema } from '#database';

export class Cycle1797700000700 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for (const name of ['corrects', 'original_id', 'superseded_by', 'response_id'])
      await schema.addColumn('assessment', name, schema.id());
    await schema.addColumn('assessment', 'correction_reason', schema.text(1000));
    await schema.addIndex('assessment', { on: ['response_id'], where: 'response_id IS NOT NULL' });

    await schema.createTable('instrument_url', {
      columns: { url: schema.text(400), instrument: schema.id() },
      primaryKey: ['url'],
    });
    await schema.createTable('care_plan', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id('resident'),
        case_id: schema.id('care_case'),
        assessment_id: schema.id('assessment'),
        title: schema.nullable(schema.text(200)),
        status: schema.text(16),
        goals: schema.text(),
      },
      indexes: [{ on: ['resident_id', 'id'] }],
    });
    await schema.createTable('case_standing', {
      columns: {
        id: schema.id('care_case'),
        resident_id: schema.id(),
        organization_id: schema.id(),
        until_date: schema.day(),
        due_date: schema.nullable(schema.day()),
        entries: schema.text(),
      },
      indexes: [{ on: ['due_date', 'id', 'organization_id', 'until_date'] }, { on: ['organization_id', 'due_date'] }],
    });
    await schema.createTable('care_tally', {
      columns: {
        organization_id: schema.id(),
        until_date: schema.day(),
        entry: schema.text(64),
        cases: schema.integer(),
      },
      primaryKey: ['organization_id', 'until_date', 'entry'],
      narrow: true,
    });
    await schema.createTable('care_backfill', { columns: { id: schema.id(), after_id: schema.id() } });
  }
}
