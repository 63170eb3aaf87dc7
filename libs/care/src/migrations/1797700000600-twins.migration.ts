import { Migration, type Schema } from '#database';

export class Twins1797700000600 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('resident', 'patient_id', schema.id());
  }
}
