import { Injectable } from '@nestjs/common';
import { Clock, type ExpectedVersions, isTrue, Settings } from '#platform';
import { ResidentObservations } from '#record';
import { AssessmentPresenter } from '../assessment/assessment.presenter.js';
import { Drafts } from '../assessment/drafts.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { merge, withoutPrefilled } from './merge.js';
import type { PrefilledAssessmentDto, PrefillQuery } from './prefill.dto.js';
import { Proposer } from './proposals.js';
import { readingsIn } from './readings.js';

@Injectable()
export class PrefillService {
  constructor(
    private readonly drafts: Drafts,
    private readonly residents: ResidentTwin,
    private readonly observations: ResidentObservations,
    private readonly present: AssessmentPresenter,
    private readonly clock: Clock,
    private readonly settings: Settings,
  ) {}

  async prefill(id: string, { dry_run }: PrefillQuery, expected: ExpectedVersions): Promise<PrefilledAssessmentDto> {
    const held = await this.drafts.holdDraft(id, expected);
    const { assessment: draft, instrument } = held;
    const proposer = new Proposer(instrument, draft.reference_date, withoutPrefilled(draft.answers));
    const { codes, from } = proposer.wanted;
    const { reference } = await this.residents.referenceTo(draft.resident_id);
    const observations = await this.observations.coded(reference, codes, from, draft.reference_date);

    const proposed = proposer.propose(readingsIn(observations, this.clock, this.settings.timeZone));
    const { answers, proposals } = merge(draft.answers, proposed, instrument);
    const withdrawn = Object.keys(draft.answers).filter((item) => !(item in answers));
    const assessment = isTrue(dry_run) ? draft : await this.drafts.change(held, { answers });
    return { ...(await this.present.one(assessment)), proposals, withdrawn };
  }
}
