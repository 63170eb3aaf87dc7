import { Migration, type Schema } from '#database';

export class LabCandidate1797700002300 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    await schema.addColumn('lab_report', 'candidate_id', schema.id());
    for await (const reports of schema.liveRows<{ id: string; review: string }>('lab_report')) {
      for (const { id, review } of reports) {
        const [candidate, another] = (JSON.parse(review) as { candidates: string[] }).candidates;
        if (candidate && !another) await schema.fill('lab_report', 'candidate_id', candidate, id);
      }
    }
  }
}
