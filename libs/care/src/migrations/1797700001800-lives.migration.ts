import { Migration, OlderDatabase, type Schema } from '#database';

export class Lives1797700001800 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    // A row here is work on older data that release 1 was to do at its first start.
    if ((await schema.hasRows('care_backfill')) && (await schema.hasRows('resident'))) throw new OlderDatabase();
    await schema.dropTable('care_backfill');

    await schema.addColumn('resident', 'deceased_date', schema.day());
    await schema.addColumn('resident', 'death_reported_by', schema.text(130));
    await schema.addColumn('resident', 'merged_into', schema.id());
    await schema.addIndex('resident', { on: ['merged_into'], where: 'merged_into IS NOT NULL' });

    await schema.addColumn('care_case', 'end_reason', schema.text(16));
    await schema.addColumn('care_case', 'previous_case_id', schema.id());
    await schema.addColumn('care_case', 'leaves', schema.text());
    await schema.fill('care_case', 'leaves', '[]');
    await schema.addColumn('care_case', 'death', schema.text());
    await schema.addColumn('care_case', 'offered_to', schema.id());
    await schema.addColumn('care_case', 'offered_date', schema.day());
    await schema.addIndex('care_case', { on: ['offered_to'], where: 'offered_to IS NOT NULL' });

    await schema.addColumn('assessment', 'withdrawal', schema.text());
    await schema.addColumn('care_plan', 'end_reason', schema.text(32));

    await schema.createTable('resident_merge', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id(),
        source_id: schema.id(),
        merged: schema.text(),
        unmerged: schema.nullable(schema.text()),
        journal: schema.nullable(schema.text()),
        added_since: schema.text(),
      },
      indexes: [{ on: ['resident_id'] }, { on: ['source_id'] }],
    });
    await schema.createTable('identity_conflict', {
      columns: {
        ...schema.stored(),
        resident_id: schema.id(),
        digest: schema.id(),
        owner: schema.text(130),
        request_id: schema.id(),
        differences: schema.text(),
        sealed_content: schema.text(),
      },
      indexes: [{ on: ['resident_id'] }, { on: ['owner'] }],
    });
  }
}
