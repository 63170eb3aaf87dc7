import { Injectable } from '@nestjs/common';
import { AlertRaisingService, type Sighting, unverifiedResultIn } from '#care';
import { Settings } from '#platform';
import { resourcesOf } from '../fhir/report.js';
import type { LabReport } from './report.entity.js';

/** Raises an alert for each critical row of a report that waits for review. The caller holds the reports' lock. */
@Injectable()
export class ReportAlertService {
  constructor(
    private readonly raising: AlertRaisingService,
    private readonly settings: Settings,
  ) {}

  follow(report: LabReport, before: LabReport): void {
    const former = this.sightingsOf(before).map((one) => ({ ...one, findings: [], lapse: lapseOf(report, before) }));
    // A row that is still critical comes last, and so takes the place of its lapse.
    const sightings = [...former, ...this.sightingsOf(report)];
    if (sightings.length > 0) this.raising.report(sightings);
  }

  /**
   * The findings come from the Observations that approval would store, so that those are later recognized as repeats.
   */
  sightingsOf({ id, status, resident_id, reading }: LabReport, isHistory = false): Sighting[] {
    if (status !== 'review_required' || !resident_id || !reading) return [];
    const [, ...observations] = resourcesOf(reading, { subject: undefined, zone: this.settings.timeZone });
    const findings = observations.map(unverifiedResultIn);
    return reading.results.flatMap((row, at): Sighting[] => {
      const finding = findings[at];
      if (!finding) return [];
      const reference = `lab-report/${id}/result/${row.id}`;
      return [{ resident_id, reference, report_id: id, findings: [finding], lapse: 'changed', isHistory }];
    });
  }
}

function lapseOf({ status, resident_id }: LabReport, before: LabReport): Sighting['lapse'] {
  if (resident_id !== before.resident_id) return 'refiled';
  if (status === 'rejected') return 'withdrawn';
  return status === 'approved' ? 'superseded' : 'changed';
}
