import { Injectable } from '@nestjs/common';
import { Links } from '#http';
import { caller, isoInstant, OrganizationLimits, auditContext } from '#platform';
import { idOf } from '#record';
import { residentIdOf } from '../matching/candidates.js';
import type { ReportResponse } from './report.dto.js';
import type { LabReport, Row } from './report.entity.js';
import { NOTHING_READ } from './steps.js';

@Injectable()
export class ReportPresenter {
  constructor(
    private readonly links: Links,
    private readonly limits: OrganizationLimits,
  ) {}

  async present(report: LabReport): Promise<ReportResponse> {
    const { id, status, resident_id, sha256, origin, reading, review, filed, delivery, steps } = report;
    const { source, file_name, media_type } = origin;
    const candidates = [...(await this.limits.residentsWithin('lab-report:read', review.candidates))];
    auditContext().concerns(...candidates, ...[residentIdOf(report) ?? []].flat());
    const { unmatched, duplicate_of, note } = review;
    // The reason for the failed match may reveal data of a resident whom the caller does not reach.
    const hidden = candidates.length < review.candidates.length ? unmatched : undefined;
    const reasons = review.reasons.map((reason) => (reason === hidden ? 'The resident is not certain' : reason));
    const path = `/v2/lab-report/${id}` as const;
    const [diagnosticReport] = filed;
    const isOpen = caller().may('lab-report:review') && isReviewable(report);
    return {
      id,
      status,
      resident_id,
      reasons,
      candidates,
      duplicate_of,
      note,
      source,
      file_name,
      media_type,
      sha256,
      ...(reading ?? { ...NOTHING_READ, partial: false }),
      results: (reading?.results ?? []).map(({ lesson: _, isCodeConfirmed: _confirmed, ...row }: Row) => row),
      diagnostic_report_id: diagnosticReport ? idOf(diagnosticReport) : null,
      delivery: delivery ?? { status: 'none', attempts: 0, outcome: null },
      steps: steps.map((step) => ({ ...step, at: isoInstant(step.at) })),
      ...this.links.stored(report, {
        self: `GET ${path}`,
        document: `GET ${path}/document`,
        diagnostic_report: diagnosticReport !== undefined && `GET /fhir/${diagnosticReport}`,
        correct: isOpen && `PUT ${path}`,
        approve: isOpen && `POST ${path}/approve`,
        reject: isOpen && status !== 'rejected' && `POST ${path}/reject`,
      }),
    };
  }
}

/** A rejection or a duplicate can be overruled, unless its results were stored and withdrawn. */
export const isReviewable = ({ status, filed }: LabReport): boolean => status !== 'processing' && filed.length === 0;
