import type { BackgroundAuditEntry } from '#access';
import { caller, auditContext } from '#platform';
import type { Extraction } from '../reading/extraction.js';
import type { LabReport, Reading } from './report.entity.js';

const MAX_STEPS = 100;

export const auditEntryOf = (id: string): BackgroundAuditEntry => ({
  action: 'update',
  resource_type: 'lab-report',
  resource_id: id,
});

/** Records a step in the report and in the audit event. `began` is a value of `performance.now()`. */
export function withStep<Report extends Pick<LabReport, 'steps'>>(report: Report, name: string, began: number): Report {
  auditContext().detail = name;
  const step = { name, at: Date.now(), milliseconds: Math.round(performance.now() - began), user_id: caller().userId };
  return { ...report, steps: [...report.steps, step].slice(-MAX_STEPS) };
}

export function readingOf({ results, ...extraction }: Extraction, verdict: Reading['verdict']): Reading {
  const laboratory = extraction.laboratory.name;
  const rows = results.map((result, index) => {
    const { test_name, unit, specimen } = result;
    const lesson = laboratory ? { laboratory, test_name, unit, specimen } : undefined;
    return { id: String(index + 1), ...result, is_corrected: false, lesson };
  });
  return { ...extraction, results: rows, verdict };
}

/** A document that could not be read gets this empty extraction, into which a reviewer can type its results. */
export const NOTHING_READ: Extraction = {
  patient: { name: null, id: null, identifiers: [], birth_date: null, possible_birth_dates: [], gender: null },
  laboratory: { name: null },
  report_id: null,
  report_date: null,
  report_status: null,
  collection_date: null,
  collection_time: null,
  language: 'en',
  pages: [],
  partial: true,
  results: [],
  overall_confidence: 0,
  issues: [],
};
