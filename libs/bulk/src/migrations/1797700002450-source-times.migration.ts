import { Migration, Schema } from '#database';

export class SourceTimes1797700002450 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.createTable('import_source_time', {
      columns: { reference: schema.text(110), changed_at: schema.instant() },
      primaryKey: ['reference'],
    });
    await schema.addColumn('hl7_message', 'charset', schema.text(40));
  }
}
