import { Injectable } from '@nestjs/common';
import { type FindOptionsWhere, In, IsNull, MoreThan, Not } from 'typeorm';
import {
  Database,
  type HeldRow,
  type HeldRows,
  nextVersion,
  Outbox,
  type Page,
  pageById,
  type RowMove,
} from '#database';
import { caller, requestContext, Metrics, OrganizationLimits, ownerOf, auditContext } from '#platform';
import { Twins } from '#record';
import { LabMetricsService } from '../metrics/lab-metrics.service.js';
import { keysOf, likelyOf, soleCandidateOf, residentIdOf } from '../matching/candidates.js';
import { ReportAlertService } from './report-alert.service.js';
import type { ReportQuery } from './report.dto.js';
import { LabFilePart, LabReport } from './report.entity.js';

const PART_BYTES = 768 * 1024;
const MAX_COMPARED = 100;
/** SQL Server takes 2,100 parameters. */
const MAX_UNDECIDED = 1000;
const RESIDENT_COLUMNS = ['resident_id', 'claimed_id'] as const;

@Injectable()
export class ReportRepository implements HeldRows {
  private readonly labReports = this.database.repository(LabReport);
  private readonly labFileParts = this.database.repository(LabFilePart);

  constructor(
    private readonly database: Database,
    private readonly limits: OrganizationLimits,
    private readonly twins: Twins,
    private readonly outbox: Outbox,
    private readonly rates: LabMetricsService,
    private readonly alerts: ReportAlertService,
    metrics: Metrics,
  ) {
    metrics.gauge({ name: 'rai_lab_review_queue', help: 'Lab reports that wait for a reviewer.' }, () =>
      database.repository(LabReport).countBy({ status: 'review_required' }),
    );
  }

  /** One lock guards all reports, so that two copies cannot both be approved. Erasures and merges wait for it too. */
  async lock(): Promise<void> {
    await this.twins.prepareToRefer();
    await this.database.lock('lab reports');
  }

  /** Ignores organization limits, so it is only for background work and for reports that the caller just sent. */
  findAny(id: string): Promise<LabReport | null> {
    return this.labReports.findOneBy({ id });
  }

  /**
   * A report without a resident is visible to its sender, to callers without an organization limit and, if a candidate
   * is likely, to those who reach all its candidates. One is not enough, because the pages may be any candidate's.
   */
  async find(id: string): Promise<LabReport | null> {
    const report = await this.findAny(id);
    if (!report) return null;
    const whose = residentIdOf(report);
    if (whose) auditContext().concerns(whose);
    const isOpen = !this.limits.residentCondition('any') || report.owner === ownerOf(caller().storedGrant);
    const residents = whose ? [whose] : likelyOf(report.review);
    const reached = await this.reached(residents);
    const isReached = (isOpen && !report.resident_id) || isAll(residents, reached);
    if (isReached) auditContext().concerns(...reached);
    if (!isReached) auditContext().deny('outside the organization limit');
    return isReached ? report : null;
  }

  async reaches(residentId: string): Promise<boolean> {
    return (await this.reached([residentId])).has(residentId);
  }

  async page({ status, resident_id, ...page }: ReportQuery): Promise<Page<LabReport>> {
    const limit = this.limits.residentCondition('COALESCE(listed.resident_id, listed.claimed_id, listed.candidate_id)');
    const shared = limit ? await this.withCandidatesReached() : [];
    const orShared = shared.length > 0 ? ' OR listed.id IN (:...shared)' : '';
    const query = this.labReports
      .createQueryBuilder('listed')
      .where({ ...(status && { status }), ...(resident_id && { resident_id }) });
    if (limit)
      query.andWhere(`((${limit.sql}) OR (listed.resident_id IS NULL AND listed.owner = :owner)${orShared})`, {
        shared,
        ...limit.parameters,
        owner: ownerOf(caller().storedGrant),
      });
    return pageById(query, page);
  }

  /** Finds other reports with the same file, the same number, or the same day and person, newest first. */
  findSimilar(report: LabReport): Promise<LabReport[]> {
    const { number_key, day, name_key } = keysOf(report.reading);
    const { id, sha256, resident_id } = report;
    const where = [
      { sha256 },
      ...(number_key ? [{ number_key }] : []),
      ...(day && name_key ? [{ day, name_key }] : []),
      ...(day && resident_id ? [{ day, resident_id }] : []),
    ].map((keys) => ({ ...keys, id: Not(id), status: In(['review_required', 'approved', 'rejected']) }));
    return this.labReports.find({ where, order: { id: 'DESC' }, take: MAX_COMPARED });
  }

  /** The duplicates that were set aside because of this report. */
  async repeatsOf({ id, sha256, resident_id }: LabReport): Promise<LabReport[]> {
    const where = [{ sha256 }, ...(resident_id ? [{ resident_id }] : [])].map((keys) => ({
      ...keys,
      status: 'duplicate' as const,
    }));
    const duplicates = await this.labReports.find({ where });
    return duplicates.filter(({ review }) => review.duplicate_of === `lab-report/${id}`);
  }

  carriedBy(carrier: string): Promise<LabReport[]> {
    return this.labReports.findAmong('carrier', [carrier]);
  }

  nextWaiting(after: string): Promise<LabReport[]> {
    const where: FindOptionsWhere<LabReport> = { status: 'review_required', id: MoreThan(after) };
    return this.labReports.find({ where, order: { id: 'ASC' }, take: MAX_COMPARED });
  }

  countUnread(): Promise<number> {
    return this.labReports.countBy({ status: 'processing' });
  }

  async insert(report: LabReport, original: Buffer): Promise<void> {
    const parts = Array.from({ length: Math.ceil(original.length / PART_BYTES) }, (_, ordinal) => ({
      report_id: report.id,
      ordinal,
      content: original.toString('base64', ordinal * PART_BYTES, (ordinal + 1) * PART_BYTES),
    }));
    await this.labReports.insert(report);
    await this.database.repository(LabFilePart).insert(parts);
  }

  async update(report: LabReport, before: LabReport): Promise<void> {
    const { id, version, status, resident_id } = report;
    if (status !== before.status) {
      this.outbox.emit([{ event: `lab_report.${status}`, id, version, resident_id: resident_id ?? undefined }]);
      this.rates.decided(before.status, status);
    }
    if (resident_id) auditContext().concerns(resident_id);
    this.alerts.follow(report, before);
    await this.labReports.replace({
      ...report,
      ...keysOf(report.reading),
      candidate_id: soleCandidateOf(report.review),
    });
  }

  async original(report_id: string): Promise<Buffer> {
    const parts = await this.labFileParts.find({ where: { report_id }, order: { ordinal: 'ASC' } });
    return Buffer.concat(parts.map(({ content }) => Buffer.from(content, 'base64')));
  }

  async remove(id: string): Promise<void> {
    await this.labFileParts.delete({ report_id: id });
    await this.labReports.delete({ id });
  }

  async findByResident(residentId: string): Promise<LabReport[]> {
    const reports = new Map<string, LabReport>();
    for (const column of RESIDENT_COLUMNS)
      for (const report of await this.labReports.findAmong(column, [residentId]))
        if (residentIdOf(report) === residentId) reports.set(report.id, report);
    return [...reports.values()];
  }

  /** Yields the reports that have no resident yet, loading them in batches. */
  async *withoutResident(): AsyncIterable<LabReport> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const where: FindOptionsWhere<LabReport> = { resident_id: IsNull(), claimed_id: IsNull(), id: MoreThan(after) };
      const reports = await this.labReports.find({ where, order: { id: 'ASC' }, take: MAX_COMPARED });
      yield* reports;
      after = reports[MAX_COMPARED - 1]?.id;
    }
  }

  async of(residentId: string): Promise<HeldRow[]> {
    return (await this.findByResident(residentId)).map(({ id, filed }) => ({ id, resources: filed }));
  }

  async move(rows: RowMove[], from: string, to: string): Promise<void> {
    const renamed = <Id>(id: Id): Id | string => (id === from ? to : id);
    const ids = rows.map(({ id }) => id);
    for (const report of await this.labReports.findAmong('id', ids)) {
      const { resident_id, claimed_id, candidate_id, review } = report;
      await this.labReports.replace({
        ...nextVersion(report),
        resident_id: renamed(resident_id),
        claimed_id: renamed(claimed_id),
        candidate_id: renamed(candidate_id),
        review: { ...review, candidates: [...new Set(review.candidates.map(renamed))] },
      });
    }
  }

  async erase(residentId: string): Promise<void> {
    for (const { id } of await this.of(residentId)) await this.remove(id);
  }

  private async reached(residentIds: string[]): Promise<Set<string>> {
    let reached = new Set(residentIds);
    for (const scope of requestContext().scopes) reached = await this.limits.residentsWithin(scope, [...reached]);
    return reached;
  }

  /** The waiting reports that have several candidates, all of whom the caller reaches. */
  private async withCandidatesReached(): Promise<string[]> {
    const waiting = await this.labReports.find({
      select: { id: true, review: true },
      where: { status: 'review_required', resident_id: IsNull(), claimed_id: IsNull(), candidate_id: IsNull() },
      order: { id: 'DESC' },
      take: MAX_UNDECIDED,
    });
    const reached = await this.reached(waiting.flatMap(({ review }) => likelyOf(review)));
    return waiting.filter(({ review }) => isAll(likelyOf(review), reached)).map(({ id }) => id);
  }
}

const isAll = (ids: string[], among: Set<string>): boolean => ids.length > 0 && ids.every((id) => among.has(id));
