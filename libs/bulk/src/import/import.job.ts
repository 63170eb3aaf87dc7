import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { Database, FileService } from '#database';
import { type Job, type JobKind, JobsService } from '#jobs';
import type { StoredGrant } from '#platform';
import { FirstPassService } from './loading/first-pass.service.js';
import { FIRST_STATE, type ImportInput, type ImportRun, type ImportState, stagedIn } from './import-state.js';
import { LaterRoundsService } from './loading/later-rounds.service.js';
import { ImportLoaderService } from './loading/import-loader.service.js';
import { StagingService } from './reading/staging.service.js';
import { WaitingRepository } from './loading/waiting.repository.js';

/** A resource is written only with or after its Patients, so the record is consistent whenever the job stops. */
@Injectable()
export class ImportJob implements JobKind<ImportInput, ImportState> {
  readonly name = 'import';
  readonly slots = 1;

  constructor(
    private readonly staging: StagingService,
    private readonly firstPass: FirstPassService,
    private readonly laterRounds: LaterRoundsService,
    private readonly loader: ImportLoaderService,
    private readonly waiting: WaitingRepository,
    private readonly files: FileService,
    private readonly runAs: RunAsService,
    private readonly database: Database,
    private readonly jobs: JobsService,
  ) {
    jobs.register(this);
  }

  start(grant: StoredGrant, input: ImportInput): Promise<Job<ImportInput, ImportState>> {
    return this.jobs.start(this, { grant, input, state: FIRST_STATE });
  }

  async run(run: ImportRun): Promise<void> {
    const { job } = run;
    const resolver = this.loader.resolverFor(run);
    if (job.state.phase === 'reading') await this.runAs.as(job.grant, job.id, () => this.staging.readAll(run));
    if (job.state.phase !== 'waiting') {
      await this.files.remove(job.input.folder);
      await this.firstPass.loadAll(run, resolver);
      if (job.state.waiting > 0) await this.database.transaction(() => run.save({ ...job.state, phase: 'waiting' }));
    }
    await this.laterRounds.loadAll(run, resolver);
  }

  async cleanUp({ id, input, status, state }: Job<ImportInput, ImportState>): Promise<void> {
    // One that has completed has removed its files as it went.
    if (status !== 'completed') {
      await this.files.remove(input.folder);
      await this.files.remove(status === 'cancelled' ? id : stagedIn(id));
    }
    // The ids that were refused are kept as aliases too.
    if (status !== 'completed' || state.hasAliases || state.progress.errors > 0) await this.waiting.clear(id);
  }
}
