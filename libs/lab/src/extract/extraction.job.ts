import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { FileService, Outbox } from '#database';
import { type Job, type JobKind, JobsService, type Run } from '#jobs';
import { Settings } from '#platform';
import type { Extraction } from '../reading/extraction.js';
import { type Language, Unreadable } from '../pages/page.js';
import { ReaderService } from '../reader/reader.service.js';
import { formatExtraction, formatFailure, type OutputFormat } from './output.js';
import { UploadFormService, type SentFile } from './upload-form.service.js';

/** Results expire because they hold personal data that belongs to no resident yet, which an erasure would miss. */
const RESULTS_MILLISECONDS = 86_400_000;

export interface ExtractionInput {
  folder: string;
  documents: SentFile[];
  format: OutputFormat;
  language?: Language;
}

interface ExtractionState {
  progress: { files: number; processed: number; errors: number; results: number };
  /** The lowest confidence of any file. */
  confidence: number;
  isPartial: boolean;
  /** Why the last file could not be read. */
  fault?: string;
}

export type Task = Job<ExtractionInput, ExtractionState>;

export const resultsOf = (id: string): string => `${id}/results`;

/** Reads a task's files, one in each step. */
@Injectable()
export class ExtractionJob implements JobKind<ExtractionInput, ExtractionState> {
  readonly name = 'extraction';
  readonly slots = 1;

  constructor(
    private readonly reader: ReaderService,
    private readonly forms: UploadFormService,
    private readonly files: FileService,
    private readonly runAs: RunAsService,
    private readonly outbox: Outbox,
    private readonly settings: Settings,
    jobs: JobsService,
  ) {
    jobs.register(this);
  }

  resultPath = (id: string): `/${string}` => `/v2/tasks/${id}/results`;

  async run(run: Run<ExtractionInput, ExtractionState>): Promise<void> {
    const { id, grant, input } = run.job;
    const auditEntry = { action: 'convert', resource_type: 'extraction', resource_id: id } as const;
    for (const document of input.documents.slice(run.job.state.progress.processed)) {
      const { text, extraction, error } = await this.readFile(document, input, run.signal);
      const { progress } = run.job.state;
      const part = await this.files.pack(resultsOf(id), progress.processed, Buffer.from(text), RESULTS_MILLISECONDS);
      await this.runAs.as(grant, id, () =>
        this.runAs.commit(auditEntry, async () => {
          await this.files.add([part]);
          await run.save({ ...nextState(run.job.state, extraction), fault: error?.message });
        }),
      );
    }
  }

  /** A file that cannot be read gives an error document instead of failing the task. */
  async readFile(
    document: SentFile,
    { format, language }: ExtractionInput,
    signal?: AbortSignal,
  ): Promise<{ text: string; extraction?: Extraction; error?: Unreadable }> {
    try {
      const extraction = await this.reader.read(() => this.forms.bytesOf(document), language, signal);
      const form = { format, thresholds: this.settings.lab.thresholds, zone: this.settings.timeZone };
      return { extraction, text: formatExtraction(document.name, extraction, form) };
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      return { error, text: formatFailure(document.name, error.message, format) };
    }
  }

  announce({ id, owner, status, state: { progress, confidence, isPartial } }: Task): void {
    if (status === 'cancelled') return;
    const hasFailed = status === 'failed' || progress.errors === progress.files;
    const outcome = hasFailed ? 'failed' : isPartial ? 'partial' : 'success';
    const details = { extraction_id: id, status: outcome, results_count: progress.results, confidence };
    this.outbox.emit([{ event: 'extraction.completed', id, owner, details }]);
  }

  async cleanUp({ id, input, status }: Task): Promise<void> {
    await this.files.remove(input.folder);
    if (status === 'cancelled') await this.files.remove(id);
  }
}

function nextState(
  { progress, confidence, isPartial }: ExtractionState,
  extraction: Extraction | undefined,
): ExtractionState {
  const { files, processed, errors, results } = progress;
  return {
    progress: {
      files,
      processed: processed + 1,
      errors: errors + Number(!extraction),
      results: results + (extraction?.results.length ?? 0),
    },
    confidence: Math.min(confidence, extraction?.overall_confidence ?? 0),
    isPartial: isPartial || (extraction?.partial ?? true),
  };
}
