import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Conformance, SearchParameters } from '#fhir';
import { Log, Recurring } from '#platform';
import { slotOf } from '../encoding.js';
import { DefinitionRepository } from './definition.repository.js';

export const REFRESH_MILLISECONDS = 1000;

/** The profiles and search parameters in force. Every instance notices a newly loaded package within a second. */
@Injectable()
export class Catalogue implements OnModuleInit, OnApplicationShutdown {
  conformance = new Conformance();
  parameters = new SearchParameters();
  private loadedAt = 0;
  private readonly refreshing: Recurring;

  constructor(
    private readonly definitions: DefinitionRepository,
    log: Log,
  ) {
    this.refreshing = new Recurring('looking for new FHIR packages', log, () => this.refresh());
  }

  async onModuleInit(): Promise<void> {
    await this.refresh();
    this.refreshing.start(REFRESH_MILLISECONDS);
  }

  onApplicationShutdown(): Promise<void> {
    return this.refreshing.stop();
  }

  /** The index slots that hold the identifiers of Patients. */
  get patientIdentifierSlots(): number[] {
    return (this.parameters.of('Patient').get('identifier')?.paths ?? []).map((path) => slotOf(path, 'token'));
  }

  async refresh(): Promise<void> {
    const loadedAt = await this.definitions.lastLoadedAt();
    if (loadedAt === this.loadedAt) return;
    const resources = await this.definitions.all();
    this.conformance = new Conformance(resources);
    this.parameters = new SearchParameters(resources);
    this.loadedAt = loadedAt;
  }
}
