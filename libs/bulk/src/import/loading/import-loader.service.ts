import { Injectable } from '@nestjs/common';
import { RunAsService } from '#access';
import { FileService } from '#database';
import { followValidIds, isJsonObject, type Issue, repairResource } from '#fhir';
import { auditContext, Settings } from '#platform';
import {
  Catalogue,
  RecordService,
  Refusal,
  Rights,
  SearchService,
  Versioning,
  type WriteResult,
  WriteService,
} from '#record';
import { blockedAmong } from '../references/blocking.js';
import { scopeToSource } from '../references/scope-to-source.js';
import { type Entry, entryOf } from './entry.js';
import type { ImportRun, ImportState } from '../import-state.js';
import { ImportedPatients } from '../references/imported-patients.js';
import type { Line } from '../reading/line.js';
import { PatientMatchService } from '../references/patient-match.service.js';
import { RefusedIds } from '../references/refused-ids.js';
import type { Report } from '../report/report.js';
import { Resolver } from '../references/resolver.js';
import { SourceTimeRepository } from './source-time.repository.js';
import { WaitingRepository } from './waiting.repository.js';

const OUTDATED: Issue = {
  severity: 'warning',
  code: 'conflict',
  path: '',
  message: 'A state with a later meta.lastUpdated has been imported, and was kept.',
};

/** Extra work in a step's transaction. It gets the state to update, and the entries that were not written. */
type StepHook = (state: ImportState, unwritten: Entry[]) => Promise<void>;

/** Validates and writes an import's lines in steps. Each step commits with its report and the job's position. */
@Injectable()
export class ImportLoaderService {
  constructor(
    private readonly writer: WriteService,
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly catalogue: Catalogue,
    private readonly versioning: Versioning,
    private readonly waiting: WaitingRepository,
    private readonly files: FileService,
    private readonly runAs: RunAsService,
    private readonly settings: Settings,
    private readonly matcher: PatientMatchService,
    private readonly sourceTimes: SourceTimeRepository,
  ) {}

  resolverFor(run: ImportRun): Resolver {
    const { record, search, waiting, settings, versioning } = this;
    const refused = new RefusedIds(run.job.id, waiting, run.job.state.phase === 'reading' ? false : undefined);
    const patients = new ImportedPatients(run, this.matcher, refused);
    return new Resolver(run, {
      record,
      search,
      waiting,
      patients,
      checksReferences: settings.checksReferences,
      address: versioning.address,
    });
  }

  read({ job }: ImportRun, lines: Line[], report: Report): Entry[] {
    const { origin, isStrict = false } = job.input;
    return lines.flatMap((line) => {
      let entry: Entry | undefined;
      try {
        entry = entryOf(line, job.input);
        if (!isStrict) entry.asWritten = followValidIds(entry.request.resource);
        this.validate(entry, isStrict);
        if (origin) scopeToSource(origin, entry);
        return entry;
      } catch (error) {
        report.fail(line, error);
        if (entry?.request.type === 'Patient') report.invalidPatients.push(entry);
        return [];
      }
    });
  }

  /** Writes the entries that are ready. If one is refused, it fails alone and the step is retried without it. */
  async commit(run: ImportRun, resolver: Resolver, given: Entry[], report: Report, conclude: StepHook): Promise<void> {
    for (let entries = given; ;) {
      const blocked = blockedAmong(entries);
      const ready = entries.filter((entry) => !blocked.has(entry));
      try {
        const auditEntry = { action: 'import', resource_type: 'job', resource_id: run.job.id } as const;
        const results = await this.runAs.commit(auditEntry, () =>
          this.step(run, ready, [...blocked.keys()], report, conclude),
        );
        for (const { row } of results) if (row) resolver.stored.set(row.reference, true);
        return;
      } catch (error) {
        const refused =
          error instanceof Refusal && ready[Number(/^Bundle\.entry\[(\d+)/.exec(error.issues[0]?.path ?? '')?.[1])];
        if (!refused) throw error;
        const issues = error.issues.map((issue) => ({
          ...issue,
          path: issue.path.replace(/^Bundle\.entry\[\d+](\.resource)?/, refused.request.type),
        }));
        report.fail(refused.line, new Refusal(error.category, issues));
        if (refused.request.condition && error.category === 'conflict') await resolver.patients.refuse([refused]);
        entries = entries.filter((entry) => entry !== refused);
      }
    }
  }

  private validate(entry: Entry, isStrict: boolean): void {
    const { type, resource, method } = entry.request;
    const permission = method === 'POST' ? 'c' : 'u';
    this.rights.require(type, permission);
    // To a limited caller, what is out of reach must look the same as what is missing.
    entry.request.allowsMissingTargets = !isStrict && this.rights.mayEverywhere(type, permission);
    const { errors, warnings } = repairResource(resource, this.catalogue.conformance, isStrict);
    entry.warnings = warnings;
    if (errors.length > 0) throw new Refusal('invalid', errors);
    if (type === 'Subscription') switchOff(entry);
  }

  private async step(
    run: ImportRun,
    ready: Entry[],
    unwritten: Entry[],
    report: Report,
    conclude: StepHook,
  ): Promise<WriteResult[]> {
    const state = structuredClone(run.job.state);
    // An earlier attempt may have recorded changes that were rolled back.
    auditContext().changedFields.clear();
    report.warnings.length = 0;
    const outdated = await this.sourceTimes.findOutdated(ready);
    for (const { line } of outdated) report.warnings.push([line, [OUTDATED]]);
    state.progress.skipped += outdated.size;
    const results = await this.writer.write(
      ready.flatMap((one, entry) => (outdated.has(one) ? [] : { ...one.request, entry })),
    );
    const aliases: [string, string][] = [];
    const written = ready.filter((entry) => !outdated.has(entry));
    written.forEach(({ line, reference, warnings: own }, index) => {
      const { isIdle, row, warnings = [] } = results[index] ?? {};
      state.progress[isIdle ? 'skipped' : 'imported']++;
      if (own.length + warnings.length > 0) report.warnings.push([line, [...own, ...warnings]]);
      if (row && row.reference !== reference) aliases.push([reference, row.reference]);
    });
    for (const { reference, request } of outdated)
      if (reference !== `${request.type}/${request.id}`) aliases.push([reference, `${request.type}/${request.id}`]);
    state.progress.processed += ready.length;
    state.hasAliases ||= aliases.length > 0;
    await this.waiting.addAliases(run.job.id, aliases);
    await conclude(state, unwritten);
    await this.files.add(await report.into(state, run, this.files));
    await run.save(state);
    return results;
  }
}

/** A copy of a server must not send data to the original's partners. An export has no header values either. */
function switchOff({ request: { resource }, warnings }: Entry): void {
  if (isJsonObject(resource.channel)) delete resource.channel.header;
  resource.status = 'off';
  warnings.push({
    severity: 'warning',
    code: 'business-rule',
    path: '',
    message: 'It is stored as off, with no headers.',
  });
}
