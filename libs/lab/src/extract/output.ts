import { type JsonObject, stringifyFhirJson } from '#fhir';
import type { Extraction } from '../reading/extraction.js';
import { resourcesOf } from '../fhir/report.js';
import { type Thresholds, verdictOf } from '../reading/verdict.js';

export const OUTPUT_FORMATS = ['json', 'fhir_bundle'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

interface Form {
  format: OutputFormat;
  thresholds: Thresholds;
  zone: string;
}

/** Returns the extraction as JSON text in the requested format. */
export function formatExtraction(
  file_name: string,
  extraction: Extraction,
  { format, thresholds, zone }: Form,
): string {
  const { status, reasons } = verdictOf(extraction, thresholds);
  if (format === 'json') return JSON.stringify({ file_name, verdict: status, reasons, ...extraction });

  // An issue of the whole report may concern the patient or the date, and so affects every row.
  const { patient, issues } = extraction;
  const results = extraction.results.filter(({ confidence, loinc }) => confidence >= thresholds.result && loinc.code);
  const subject = { identifier: patient.id ? { value: patient.id } : undefined, display: patient.name ?? undefined };
  const [report, ...observations] = resourcesOf(
    { ...extraction, results, report_status: issues.length > 0 ? 'preliminary' : extraction.report_status },
    { subject: (patient.id ?? patient.name) ? subject : undefined, zone, isPartial: status !== 'approved' },
  );
  if (observations.length > 0) report.result = observations.map(({ id }) => ({ reference: `urn:uuid:${id}` }));
  if (reasons.length > 0) report.conclusion = `Not checked against the original. ${reasons.join('. ')}`;
  const entry = [report, ...observations].map(({ id, ...resource }): JsonObject => ({
    fullUrl: `urn:uuid:${id}`,
    resource,
    request: { method: 'POST', url: resource.resourceType },
  }));
  return stringifyFhirJson({ resourceType: 'Bundle', type: 'transaction', timestamp: new Date().toISOString(), entry });
}

/** Returns the JSON text that stands in for a file that could not be read. */
export function formatFailure(file_name: string, error: string, format: OutputFormat): string {
  const issue = [{ severity: 'error', code: 'processing', diagnostics: `${file_name}: ${error}` }];
  return JSON.stringify(format === 'json' ? { file_name, error } : { resourceType: 'OperationOutcome', issue });
}

export const joinOutputs = (outputs: string[]): string =>
  outputs.length === 1 ? outputs.join() : `[${outputs.join()}]`;
