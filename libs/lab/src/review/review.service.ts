import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, nextVersion, requireVersion } from '#database';
import { describeDifferences, isAnotherPerson } from '#fhir';
import { addDays, Clock, Conflict, Invalid, NotFound, auditContext } from '#platform';
import { CodeService } from '../code/code.service.js';
import { dayOf } from '../fhir/report.js';
import { ResultDeliveryJob } from '../results/result-delivery.job.js';
import { type Duplicate, DuplicateCheckService } from '../matching/duplicate-check.service.js';
import { ResultWriter } from '../results/result.writer.js';
import { comparePrinted, type Person } from '../matching/identity.js';
import { ResidentMatchService } from '../matching/resident-match.service.js';
import { RejectionService } from '../results/rejection.service.js';
import { isReplaced, ReplacementService } from '../results/replacement.service.js';
import { MAX_RESULTS } from '../reading/text/limits.js';
import type { ReportResponse } from '../report/report.dto.js';
import type { LabReport, Reading, Row } from '../report/report.entity.js';
import { isReviewable, ReportPresenter } from '../report/report.presenter.js';
import { ReportRepository } from '../report/report.repository.js';
import { ReportService } from '../report/report.service.js';
import { withStep } from '../report/steps.js';
import type { AddRowDto, ApproveReportDto, CorrectReportDto, CorrectRowDto, RejectReportDto } from './review.dto.js';
import { BLANK_ROW, corrected, isMistyped } from './rows.js';

/** A report, and the version that the reviewer has seen. */
interface ReviewTarget {
  id: string;
  expected: ExpectedVersions;
}

@Injectable()
export class ReviewService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly service: ReportService,
    private readonly presenter: ReportPresenter,
    private readonly codes: CodeService,
    private readonly duplicates: DuplicateCheckService,
    private readonly resultWriter: ResultWriter,
    private readonly matcher: ResidentMatchService,
    private readonly rejection: RejectionService,
    private readonly replacement: ReplacementService,
    private readonly delivery: ResultDeliveryJob,
    private readonly clock: Clock,
  ) {}

  correct(target: ReviewTarget, { confirm_different, ...changes }: CorrectReportDto): Promise<ReportResponse> {
    const step = confirm_different ? 'corrected, with a different resident confirmed' : 'corrected';
    return this.edit(target, step, async (report, reading) => {
      const { resident_id = report.resident_id, laboratory_name: name = reading.laboratory.name, ...heading } = changes;
      if (changes.resident_id) await this.service.requireResident(changes.resident_id);
      const person = await this.matcher.person(resident_id);
      if (person && resident_id !== report.resident_id && !confirm_different) requireAlike(reading, person);
      const born = person?.birthDate ?? reading.patient.birth_date ?? '';
      for (const field of ['collection_date', 'report_date'] as const) {
        const day = heading[field];
        if (day && (day < '1900' || day > addDays(this.clock.today(), 1)))
          throw Invalid.field(field, 'must be from 1900 to today');
        if (day && day < born) throw Invalid.field(field, `must not be before the birth date, ${born}`);
      }
      auditContext().changed(...Object.keys(changes));
      return { ...report, resident_id, reading: { ...reading, ...heading, laboratory: { name } } };
    });
  }

  addRow(target: ReviewTarget, fields: AddRowDto): Promise<ReportResponse> {
    return this.editRows(target, 'row added', async (rows, { version }) => {
      if (rows.length >= MAX_RESULTS) throw new Conflict(`A report may have ${MAX_RESULTS} results.`);
      // The id uses the version, so that it never repeats the id of a dropped row.
      return [...rows, await this.changed({ id: `added-${version}`, ...BLANK_ROW }, fields)];
    });
  }

  correctRow(target: ReviewTarget, rowId: string, changes: CorrectRowDto): Promise<ReportResponse> {
    return this.editRows(target, 'row corrected', async (rows) => {
      const row = rowIn(rows, rowId);
      return rows.with(rows.indexOf(row), await this.changed(row, changes));
    });
  }

  dropRow(target: ReviewTarget, rowId: string): Promise<ReportResponse> {
    return this.editRows(target, 'row dropped', (rows) => rows.toSpliced(rows.indexOf(rowIn(rows, rowId)), 1));
  }

  approve(target: ReviewTarget, { on_duplicate }: ApproveReportDto): Promise<ReportResponse> {
    return this.edit(target, 'approved', async (report, reading) => {
      if (!report.resident_id) throw new Conflict('Choose the resident first: set resident_id.');
      const day = dayOf(reading);
      if (!day) throw new Conflict('The report has no date. Set collection_date first.');
      if (day < ((await this.matcher.person(report.resident_id))?.birthDate ?? ''))
        throw new Conflict('The report is dated before the resident was born. Correct collection_date or resident_id.');
      if (reading.results.length === 0) throw new Conflict('The report has no results. Add them, or reject it.');
      const stored = await this.duplicates.stored(report);
      const [first] = stored;
      if (first && !on_duplicate)
        throw new Conflict(`${first.reason}. Reject this one, or give on_duplicate: keep_both or replace.`);
      const approved = first && on_duplicate === 'replace' ? await this.replace(report, reading, stored) : report;
      await this.codes.remember(
        reading.results.flatMap(({ isCodeConfirmed, lesson, test_name, unit, loinc: { code, display } }) =>
          // A code that was given for a corrected name or unit says nothing of the printed ones.
          isCodeConfirmed && code && lesson?.unit === unit && lesson.test_name === test_name
            ? { ...lesson, code, display }
            : [],
        ),
      );
      return this.delivery.queue(await this.resultWriter.store(approved, reading, true));
    });
  }

  reject(target: ReviewTarget, { reason }: RejectReportDto): Promise<ReportResponse> {
    return this.change(target, 'rejected', async (report) => {
      if (report.status === 'processing' || (report.status === 'rejected' && !isReplaced(report)))
        throw new Conflict(`The report is ${report.status}.`);
      if (report.filed.length > 0 && !reason)
        throw Invalid.field('reason', 'is required to withdraw results that are in the record');
      return this.rejection.reject(report, reason ?? null);
    });
  }

  deliver(target: ReviewTarget): Promise<ReportResponse> {
    return this.change(target, 'queued for delivery', (report) => {
      if (report.filed.length === 0) throw new Conflict('Only a report that has been approved is delivered.');
      if (!this.delivery.isSetUp) throw new Conflict('RAI_LAB_FHIR_URL names no server to deliver to.');
      if (report.delivery?.status === 'pending') throw new Conflict('Its delivery is still being tried.');
      return this.delivery.queue(report);
    });
  }

  /** Another resident's report may have the same number or file, but this report must never withdraw its results. */
  private replace(report: LabReport, reading: Reading, stored: Duplicate[]): Promise<LabReport> {
    const foreign = stored.find(({ earlier }) => !earlier);
    if (foreign) throw new Conflict(`${foreign.name} was not made from a lab report here. Correct it over FHIR.`);
    const own = stored.flatMap(({ earlier }) => (earlier?.resident_id === report.resident_id ? [earlier] : []));
    if (own.length === 0)
      throw new Conflict(
        `${stored[0]?.name} is another resident's, and cannot be replaced. Give keep_both, and withdraw it if it is wrong.`,
      );
    return this.replacement.replace(report, reading, own);
  }

  private async changed(row: Row, changes: CorrectRowDto): Promise<Row> {
    auditContext().changed(...Object.keys(changes));
    const after = corrected(row, changes, changes.loinc_code ? await this.codes.displayOf(changes.loinc_code) : null);
    if (changes.value !== undefined && isMistyped(after))
      throw Invalid.field('value', 'must be a number such as 1.10 or <0.5, as this test is measured');
    return after;
  }

  private editRows(
    target: ReviewTarget,
    step: string,
    change: (rows: Row[], report: LabReport) => Row[] | Promise<Row[]>,
  ): Promise<ReportResponse> {
    return this.edit(target, step, async (report, reading) => {
      const results = await change(reading.results, report);
      const handled = reading.results.filter((row) => !results.includes(row)).map(({ test_name }) => `${test_name}: `);
      const reasons = report.review.reasons.filter((reason) => !handled.some((start) => reason.startsWith(start)));
      return { ...report, review: { ...report.review, reasons }, reading: { ...reading, results } };
    });
  }

  private edit(
    target: ReviewTarget,
    step: string,
    change: (report: LabReport, reading: Reading) => Promise<LabReport>,
  ): Promise<ReportResponse> {
    return this.change(target, step, (report) => {
      if (isReviewable(report) && report.reading) return change(report, report.reading);
      throw new Conflict(
        report.reading
          ? 'Its results have been stored. To correct them, reject it and send the document again.'
          : 'The report is still being read.',
      );
    });
  }

  private async change(
    { id, expected }: ReviewTarget,
    step: string,
    change: (report: LabReport) => Promise<LabReport>,
  ): Promise<ReportResponse> {
    const began = performance.now();
    await this.reports.lock();
    const before = await this.service.find(id);
    requireVersion(before, expected);
    const report = withStep(nextVersion(await change(before)), step, began);
    await this.reports.update(report, before);
    return this.presenter.present(report);
  }
}

function requireAlike({ patient }: Reading, person: Person): void {
  const comparison = comparePrinted(patient, person);
  if (isAnotherPerson(comparison))
    throw new Conflict(
      `${describeDifferences(comparison.differences)} between the report and this resident. If it is theirs, give confirm_different.`,
    );
}

function rowIn(rows: Row[], id: string): Row {
  const row = rows.find((one) => one.id === id);
  if (!row) throw new NotFound('The report has no result with that id.');
  return row;
}
