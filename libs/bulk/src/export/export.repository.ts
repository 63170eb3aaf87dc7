import { Injectable } from '@nestjs/common';
import { CompartmentRepository, ContentRepository, type Sized } from '#record';

/** Lists resources without their content. The caller's rights are applied to what this gives. */
@Injectable()
export class ExportRepository {
  constructor(
    private readonly contents: ContentRepository,
    private readonly compartment: CompartmentRepository,
  ) {}

  /** Deleted ones too. */
  ofType(type: string, after: number, since: number, limit: number): Promise<Sized[]> {
    // The no-op keeps the planner on the index that gives the order.
    const sql =
      'FROM fhir_resource WHERE type = :type AND resource_key > :after AND updated_at + 0 > :since ORDER BY resource_key ASC';
    return this.contents.select({ sql, parameters: { type, after, since }, limit }, false);
  }

  async about(residentId: string, after: number, limit: number): Promise<Sized[]> {
    return this.contents.list(await this.compartment.keysAfter(residentId, after, limit));
  }
}
