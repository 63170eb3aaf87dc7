import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { ResidentService } from '#care';
import { FileService, type Page, ResidentHolders } from '#database';
import type { Upload } from '#http';
import { Conflict, Invalid, NotFound, auditContext } from '#platform';
import { ANY_TYPE, UploadFormService } from '../extract/upload-form.service.js';
import { InboxService } from '../inbox/inbox.service.js';
import { RecordLookupService } from '../matching/record-lookup.service.js';
import { ReceivedCopyService } from '../inbox/received-copy.service.js';
import { isReplaced } from '../results/replacement.service.js';
import { ReaderService } from '../reader/reader.service.js';
import { type ReportResponse, ReportForm, type ReportQuery } from './report.dto.js';
import type { LabReport } from './report.entity.js';
import { ReportPresenter } from './report.presenter.js';
import { ReportRepository } from './report.repository.js';

/** The wait stays under the minute after which many clients and proxies give up. */
const WAIT_MILLISECONDS = 45_000;

@Injectable()
export class ReportService {
  constructor(
    private readonly reports: ReportRepository,
    private readonly presenter: ReportPresenter,
    private readonly inbox: InboxService,
    private readonly lookup: RecordLookupService,
    private readonly residents: ResidentService,
    private readonly reader: ReaderService,
    private readonly forms: UploadFormService,
    private readonly files: FileService,
    private readonly copies: ReceivedCopyService,
    holders: ResidentHolders,
  ) {
    holders.register({
      name: 'lab_reports',
      rows: reports,
      exported: {
        scope: 'lab-report:read',
        page: (resident_id, request) => this.list({ ...request, resident_id }),
      },
    });
  }

  /** The document is stored first and then read by a job, which any instance may run. */
  async submit(upload: Upload, isAsync: boolean): Promise<ReportResponse> {
    let report = await this.receive(upload).finally(() => this.files.remove(upload.folder));
    const deadline = Date.now() + (isAsync ? 0 : WAIT_MILLISECONDS);
    for (let pause = 20; report.status === 'processing' && Date.now() < deadline; pause = Math.min(pause * 1.3, 500)) {
      await sleep(pause);
      report = (await this.reports.findAny(report.id)) ?? report;
    }
    auditContext().resourceId = report.id;
    return this.presenter.present(report);
  }

  async list(query: ReportQuery): Promise<Page<ReportResponse>> {
    const page = await this.reports.page(query);
    const items: ReportResponse[] = [];
    for (const report of page.items) items.push(await this.presenter.present(report));
    return page.with(items);
  }

  async get(id: string): Promise<ReportResponse> {
    return this.presenter.present(await this.find(id));
  }

  async document(id: string): Promise<{ mediaType: string; bytes: Buffer }> {
    const { origin } = await this.find(id);
    return { mediaType: origin.media_type ?? ANY_TYPE, bytes: await this.reports.original(id) };
  }

  async page(id: string, number: string): Promise<Buffer> {
    const page = (await this.find(id)).reading?.pages.find((one) => String(one.number) === number);
    if (!page) throw new NotFound('The report has no such page that has been read.');
    return this.reader.render(() => this.reports.original(id), page.number, page);
  }

  async remove(id: string): Promise<void> {
    await this.reports.lock();
    const report = await this.find(id);
    const { status } = report;
    if (status !== 'rejected' && status !== 'duplicate')
      throw new Conflict(`The report is ${status}. Only a rejected one or a duplicate can be deleted.`);
    if (isReplaced(report))
      throw new Conflict('Its results return if their replacement is withdrawn. Reject it with a reason first.');
    await this.reports.remove(id);
    await this.copies.remove([report]);
  }

  async find(id: string): Promise<LabReport> {
    const report = await this.reports.find(id);
    if (!report) throw NotFound.of('lab report', id);
    return report;
  }

  async requireResident(id: string): Promise<void> {
    await this.residents.refuseIfMerged(id);
    if (!(await this.reports.reaches(id)) || !(await this.lookup.patientOf(id)))
      throw Invalid.field('resident_id', 'names no resident');
  }

  private async receive(upload: Upload): Promise<LabReport> {
    const { documents, fields } = await this.forms.read(upload, ReportForm, 1);
    const [document] = documents;
    if (fields.resident_id) await this.requireResident(fields.resident_id);
    const origin = { source: 'upload', file_name: document.name, language: fields.language } as const;
    return this.inbox.receive(await this.forms.bytesOf(document), { ...origin, claimed_id: fields.resident_id });
  }
}
