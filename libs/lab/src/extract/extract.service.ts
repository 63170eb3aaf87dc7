import { Injectable } from '@nestjs/common';
import { FileService } from '#database';
import { Links, type Upload } from '#http';
import { JobsService } from '#jobs';
import { auditContext, caller, Conflict, Gone, isoInstant, NotFound, ownerOf } from '#platform';
import { ReaderService, refuseUnreadable } from '../reader/reader.service.js';
import { joinOutputs } from './output.js';
import { ExtractForm, type TaskDto } from './extraction.dto.js';
import { ExtractionJob, type ExtractionInput, resultsOf, type Task } from './extraction.job.js';
import { UploadFormService } from './upload-form.service.js';

export const MAX_DOCUMENTS = 20;

@Injectable()
export class ExtractService {
  constructor(
    private readonly forms: UploadFormService,
    private readonly reader: ReaderService,
    private readonly job: ExtractionJob,
    private readonly jobs: JobsService,
    private readonly files: FileService,
    private readonly links: Links,
  ) {}

  /** Returns the results as JSON text, or the task that will produce them. */
  async extract(upload: Upload, isAsync: boolean): Promise<string | TaskDto> {
    let task: TaskDto | undefined;
    try {
      const { documents, fields } = await this.forms.read(upload, ExtractForm, MAX_DOCUMENTS);
      const { output_format: format = 'json', language } = fields;
      const input = { folder: upload.folder, documents, format, language };
      if (isAsync) task = await this.start(input);
      return task ?? (await this.extractNow(input));
    } finally {
      if (!task) await this.files.remove(upload.folder);
    }
  }

  async task(id: string): Promise<TaskDto> {
    return this.present(await this.find(id));
  }

  async results(id: string): Promise<string> {
    const { status, state } = await this.find(id);
    if (status !== 'completed') throw new Conflict(`The task is ${status}, so it has no results.`);
    const outputs: string[] = [];
    for await (const { bytes } of this.files.parts(resultsOf(id))) outputs.push(bytes.toString());
    if (outputs.length < state.progress.files) throw new Gone('Results are kept for a day. Send it again.');
    return joinOutputs(outputs);
  }

  async cancel(id: string): Promise<void> {
    await this.jobs.cancel(await this.find(id));
  }

  private async extractNow(input: ExtractionInput): Promise<string> {
    this.reader.requireCapacity();
    const outputs: string[] = [];
    for (const document of input.documents) {
      const { text, error } = await this.job.readFile(document, input);
      if (error && input.documents.length === 1) refuseUnreadable(error);
      outputs.push(text);
    }
    return joinOutputs(outputs);
  }

  private async start(input: ExtractionInput): Promise<TaskDto> {
    const progress = { files: input.documents.length, processed: 0, errors: 0, results: 0 };
    const state = { progress, confidence: 1, isPartial: false };
    const task = this.present(await this.jobs.start(this.job, { grant: caller().storedGrant, input, state }));
    auditContext().resourceId = task.id;
    return task;
  }

  private async find(id: string): Promise<Task> {
    const job = await this.jobs.find(id);
    if (job?.kind !== this.job.name || job.owner !== ownerOf(caller().storedGrant)) throw NotFound.of('task', id);
    return job as Task;
  }

  private present({ id, status, state, error, created_at }: Task): TaskDto {
    const { files, processed, errors } = state.progress;
    const isUnread = status === 'completed' && errors === files;
    return {
      id,
      task_id: id,
      state: isUnread ? 'failed' : status,
      files,
      processed,
      errors,
      error: isUnread ? (state.fault ?? null) : error,
      created_at: isoInstant(created_at),
      _links: this.links.of({
        self: `GET /v2/tasks/${id}`,
        results: status === 'completed' && `GET ${this.job.resultPath(id)}`,
      }),
    };
  }
}
