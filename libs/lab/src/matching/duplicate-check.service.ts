import { Injectable } from '@nestjs/common';
import { isJsonObject, objectsIn, type Resource } from '#fhir';
import { loincIn } from '../fhir/observation.js';
import { dayOf, REPORT_SYSTEM } from '../fhir/report.js';
import type { LabReport, Reading, Row } from '../report/report.entity.js';
import { ReportRepository } from '../report/report.repository.js';
import { similarityOf, residentIdOf } from './candidates.js';
import { anyOf, RecordLookupService } from './record-lookup.service.js';

const MAX_RESULTS_READ = 500;

export interface Duplicate {
  /** The reference that is stored in `duplicate_of`. */
  name: string;
  reason: string;
  /** Whether the new report can be set aside without losing anything. */
  isCertain: boolean;
  earlier?: LabReport;
}

/** Finds what a report repeats, among other lab reports and among results that came by other doors. */
@Injectable()
export class DuplicateCheckService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly lookup: RecordLookupService,
  ) {}

  /** Returns the certain duplicates first. `isClean` means that nothing else about the report needs a reviewer. */
  async find(report: LabReport, isClean: boolean): Promise<Duplicate[]> {
    const found: Duplicate[] = [];
    const alike = await this.reports.findSimilar(report);
    for (const earlier of alike) {
      const similarity = similarityOf(report, earlier);
      const name = `lab-report/${earlier.id}`;
      const isQueued = earlier.status === 'review_required';
      // A clean copy need not wait for the fax of the same report, or for one that came before the resident did.
      if (!similarity || (similarity !== 'similar' && isClean && isQueued)) continue;
      // A queued report can stand in for this one only if the same reviewers see both.
      const isCovered = isQueued
        ? residentIdOf(earlier) === residentIdOf(report) &&
          (residentIdOf(report) !== null || earlier.owner === report.owner)
        : earlier.status === 'approved';
      const isCertain = isCovered && (similarity === 'same file' || (similarity === 'repeat' && isClean));
      const reason = `It ${isCertain ? 'repeats' : 'may repeat or correct'} ${name}, which is ${earlier.status}`;
      found.push({ name, reason, isCertain, earlier });
    }
    const ours = new Set(alike.flatMap(({ filed }) => filed));
    const inRecord = report.reading && (await this.inRecord(report, report.reading, ours));
    if (inRecord) found.push({ ...inRecord, isCertain: inRecord.isCertain && isClean });
    return found.sort((a, b) => Number(b.isCertain) - Number(a.isCertain));
  }

  /** Returns only the duplicates whose results are in the record. */
  async stored(report: LabReport): Promise<Duplicate[]> {
    return (await this.find(report, false)).filter(({ earlier }) => !earlier || earlier.status === 'approved');
  }

  private async inRecord(report: LabReport, reading: Reading, ours: Set<string>): Promise<Duplicate | undefined> {
    const patient = report.resident_id && (await this.lookup.patientOf(report.resident_id));
    if (!patient) return undefined;
    const theirs: [string, string][] = [
      ['patient', String(patient.id)],
      ['status:not', 'entered-in-error,cancelled'],
    ];
    const { report_id, results } = reading;
    const day = dayOf(reading);
    const numbered = report_id
      ? await this.lookup.find('DiagnosticReport', [...theirs, ['identifier', anyOf([report_id])]])
      : [];
    const carriers = await this.lookup.read(report.carrier ? [report.carrier] : []);
    for (const other of [...carriers, ...numbered]) {
      if (objectsIn(other.identifier).some(({ system }) => system === REPORT_SYSTEM)) continue;
      const references = objectsIn(other.result).map(({ reference }) => String(reference));
      const values = (await this.lookup.read(references.slice(0, MAX_RESULTS_READ))).flatMap(valueIn);
      if (!values.some((value) => /^[<>=-]*\d/.test(value))) continue;
      // The other report's codes may be the sender's own, so only the values are compared.
      const isThatDay = carriers.includes(other) || (day !== null && String(other.effectiveDateTime).startsWith(day));
      const isCertain = isThatDay && results.every(({ value }) => takeOut(values, String(value)));
      const name = `DiagnosticReport/${other.id}`;
      return { name, isCertain, reason: `It ${isCertain ? 'repeats' : 'may repeat or correct'} ${name}` };
    }

    if (!day) return undefined;
    const sameDay = (await this.lookup.find('Observation', [...theirs, ['date', day]])).filter(
      ({ id }) => !ours.has(`Observation/${id}`),
    );
    const repeated = repeatedIn(sameDay, results);
    if (!repeated) return undefined;
    const name = `Observation/${repeated.id}`;
    return { name, isCertain: false, reason: `The record has the same tests on that day, such as ${name}` };
  }
}

/** Looks for a test with the same value, or all the same tests, or (as codes may be local) all the same values. */
function repeatedIn(held: Resource[], results: Row[]): Resource | undefined {
  const hasCode = (one: Resource, { loinc }: Row): boolean => loincIn(one).includes(loinc.code);
  const hasValue = (one: Resource, { value }: Row): boolean => takeOut(valueIn(one), String(value));
  const ofAll = (rows: Row[], has: typeof hasCode): Resource | undefined => {
    const matches = rows.map((row) => held.find((one) => has(one, row)));
    return matches.every(Boolean) ? matches[0] : undefined;
  };
  const coded = results.filter(({ loinc }) => loinc.code);
  const numeric = results.filter(({ value }) => typeof value === 'number');
  const same = held.find((one) => results.some((row) => hasCode(one, row) && hasValue(one, row)));
  return same ?? ofAll(coded, hasCode) ?? ofAll(numeric, hasValue);
}

function valueIn({ valueQuantity, valueString }: Resource): string[] {
  if (!isJsonObject(valueQuantity)) return typeof valueString === 'string' ? [valueString] : [];
  const { comparator, value } = valueQuantity;
  return [`${typeof comparator === 'string' ? comparator : ''}${Number(value)}`];
}

function takeOut(values: string[], value: string): boolean {
  const at = values.findIndex((one) => one.toLowerCase() === value.toLowerCase());
  return at >= 0 && values.splice(at, 1).length > 0;
}
