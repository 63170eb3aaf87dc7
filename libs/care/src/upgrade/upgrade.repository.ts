import { Injectable } from '@nestjs/common';
import { Database, type EntityClass, Stored } from '#database';
import { Job, type JobState } from '#jobs';
import { StoredResource } from '#record';
import { Assessment } from '../assessment/assessment.entity.js';
import { Resident } from '../resident/resident.entity.js';

/** `after` is the cursor that the next batch starts from. */
type UpgradeJob = Job<unknown, JobState & { after?: string }>;

@Injectable()
export class UpgradeRepository {
  private readonly jobs = this.database.repository<UpgradeJob>(Job);

  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('upgrade');
  }

  find(id: string): Promise<UpgradeJob | null> {
    return this.jobs.findOneBy({ id });
  }

  /** Pages through the residents who may have died or been merged away. */
  nextResidents(after_id: string, limit: number): Promise<Resident[]> {
    const sql =
      "SELECT * FROM resident WHERE id > :after_id AND deleted_at IS NULL AND (deceased = :yes OR (nni IS NULL AND identifiers = '[]')) ORDER BY id ASC";
    return this.database.select({ sql, parameters: { after_id, yes: true }, limit }, Resident);
  }

  /** Pages through resources in the order in which they were last written. */
  nextResources(type: string, time: number, key: number, limit: number): Promise<StoredResource[]> {
    const sql =
      'SELECT * FROM fhir_resource WHERE type = :type AND updated_at >= :time ' +
      'AND (updated_at > :time OR resource_key > :key) ORDER BY updated_at ASC, resource_key ASC';
    return this.database.select({ sql, parameters: { type, time, key }, limit }, StoredResource);
  }

  /** Pages through the assessments that are dated on `day` or later. */
  nextAssessments(day: string, after_id: string, limit: number): Promise<Assessment[]> {
    const sql = 'SELECT * FROM assessment WHERE id > :after_id AND reference_date >= :day ORDER BY id ASC';
    return this.database.select({ sql, parameters: { after_id, day }, limit }, Assessment);
  }

  /** Fills new columns without a new version, as the row's meaning does not change. */
  fill<Row extends Stored>(entity: EntityClass<Row>, row: Row): Promise<void> {
    return this.database.repository(entity).replace(row);
  }

  advance(job: UpgradeJob, after: string): Promise<void> {
    return this.jobs.replace({ ...job, state: { ...job.state, after } });
  }

  async finish({ id }: UpgradeJob): Promise<void> {
    await this.jobs.delete({ id });
  }
}
