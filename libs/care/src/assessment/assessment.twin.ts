import { Injectable } from '@nestjs/common';
import { linkSitesOf } from '#fhir';
import { Twins } from '#record';
import type { Case } from '../case/case.entity.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import type { Assessment } from './assessment.entity.js';
import { blankResponse, responseIdOf, toQuestionnaireResponse, WITHDRAWN } from './assessment.fhir.js';
import type { Evaluation } from './form/evaluation.js';
import { ownerOf, scoreIdOf, toScoreObservations } from './score.fhir.js';

const RESPONSE = 'QuestionnaireResponse';

/** Keeps an assessment's QuestionnaireResponse and score Observations up to date. */
@Injectable()
export class AssessmentTwin {
  constructor(
    private readonly twins: Twins,
    private readonly residents: ResidentTwin,
  ) {
    twins.register('Observation', { route: (id) => `/v2/assessment/${ownerOf(id)}` });
  }

  async create(assessment: Assessment, evaluation: Evaluation, corrected?: Assessment): Promise<void> {
    const blank = blankResponse(assessment, await this.residents.referenceTo(assessment.resident_id), corrected);
    await this.twins.create(toQuestionnaireResponse(assessment, evaluation, blank));
  }

  update(assessment: Assessment, evaluation: Evaluation): Promise<void> {
    return this.twins.update(RESPONSE, responseIdOf(assessment), (before) =>
      toQuestionnaireResponse(assessment, evaluation, before),
    );
  }

  async putScores(assessment: Assessment, { organization_id }: Case): Promise<void> {
    const subject = await this.residents.referenceTo(assessment.resident_id);
    await this.twins.put(...toScoreObservations(assessment, subject, organization_id));
  }

  /** Marks the twins of a withdrawn or superseded assessment as entered in error. */
  async withdraw(assessment: Assessment, stay: Case): Promise<void> {
    const scores = Object.keys(assessment.scales ?? {}).map(
      (scale) => `Observation/${scoreIdOf(assessment.id, scale)}`,
    );
    await this.twins.lock([`${RESPONSE}/${responseIdOf(assessment)}`, ...scores]);
    await this.twins.update(RESPONSE, responseIdOf(assessment), (before) => ({ ...before, status: WITHDRAWN }));
    await this.putScores(assessment, stay);
  }

  moveToCase(assessment: Assessment, caseId: string): Promise<void> {
    return this.twins.update(RESPONSE, responseIdOf(assessment), (response) => {
      for (const site of linkSitesOf(response))
        if (this.twins.idIn('EpisodeOfCare', site.text) === assessment.case_id) site.replace(`EpisodeOfCare/${caseId}`);
      return response;
    });
  }

  prepareToDelete(): Promise<void> {
    return this.twins.prepareToDelete();
  }

  remove(draft: Assessment): Promise<void> {
    return this.twins.remove(RESPONSE, responseIdOf(draft), 'assessment');
  }
}
