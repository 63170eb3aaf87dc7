import { Migration, type Schema } from '#database';

/** A report with one of these reasons may have matched on only one fact. */
const DOUBTFUL =
  /^(No resident has the identifier|The resident who fits best has another (name|birth date)|The report says too little)/;

/** Notes for each stored report whether a candidate is likely, as far as its reasons tell. */
export class LikelyCandidates1797700002710 extends Migration {
  protected async change(schema: Schema): Promise<void> {
    for await (const reports of schema.liveRows<{ id: string; review: string }>('lab_report')) {
      for (const { id, review: text } of reports) {
        const review = JSON.parse(text) as { candidates: string[]; reasons: string[] };
        if (review.candidates.length === 0) continue;
        if (review.reasons.some((reason) => DOUBTFUL.test(reason)))
          await schema.execute('UPDATE lab_report SET candidate_id = NULL WHERE id = :id', { id });
        else await schema.fill('lab_report', 'review', JSON.stringify({ ...review, isLikely: true }), id);
      }
    }
  }
}
