import { Injectable } from '@nestjs/common';
import { AssessmentChangeService } from '../assessment/assessment-change.service.js';
import type { Assessment } from '../assessment/assessment.entity.js';
import { responseIdOf } from '../assessment/assessment.fhir.js';
import { originalIdOf } from '../assessment/timeline.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { findingsOf } from './findings/assessment-findings.js';
import type { Sighting } from './findings/finding.js';
import { AlertRaisingService } from './alert-raising.service.js';

/** Looks for urgent findings in assessments, drafts too, each time that one is stored. */
@Injectable()
export class AssessmentAlertListener {
  constructor(
    private readonly instruments: InstrumentRepository,
    raising: AlertRaisingService,
    changes: AssessmentChangeService,
  ) {
    changes.onStored(async ({ assessment, before, isHistory = false }) => {
      const sighting = await this.sightingOf(assessment, isHistory);
      const isConcerned =
        sighting.findings.length > 0 || (before && findingsOf(before, await instruments.of(before)).length > 0);
      if (isConcerned) raising.report([sighting]);
    });
  }

  async sightingOf(assessment: Assessment, isHistory: boolean): Promise<Sighting> {
    const lapse = lapseOf(assessment);
    return {
      resident_id: assessment.resident_id,
      reference: `QuestionnaireResponse/${responseIdOf(assessment)}`,
      assessment: { id: assessment.id, original_id: originalIdOf(assessment) },
      findings: lapse ? [] : findingsOf(assessment, await this.instruments.of(assessment)),
      lapse: lapse ?? 'changed',
      isHistory,
    };
  }
}

function lapseOf({ deleted_at, status, superseded_by }: Assessment): Sighting['lapse'] | undefined {
  if (deleted_at !== null) return 'deleted';
  if (status === 'withdrawn') return 'withdrawn';
  return superseded_by ? 'superseded' : undefined;
}
