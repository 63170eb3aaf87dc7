import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type Resource, RESOURCE_TYPES, SearchParameters } from '#fhir';
import { SetupError } from '#platform';
import { Reindexer } from '../reindexer.js';
import { Catalogue, REFRESH_MILLISECONDS } from './catalogue.js';
import { DefinitionRepository } from './definition.repository.js';

@Injectable()
export class PackageLoader {
  constructor(
    private readonly definitions: DefinitionRepository,
    private readonly catalogue: Catalogue,
    private readonly reindexer: Reindexer,
  ) {}

  /** Must run in a transaction. Returns the types whose search parameters changed. */
  async store(resources: Resource[]): Promise<string[]> {
    await this.definitions.replace(resources);
    const after = new SearchParameters(await this.definitions.all());
    const changed = RESOURCE_TYPES.filter(
      (type) => describe(after, type) !== describe(this.catalogue.parameters, type),
    );
    await this.reindexer.request(changed);
    return changed;
  }

  /** Waits until running servers use the new parameters, then reindexes. Returns the number of resources indexed. */
  async putInForce(): Promise<number> {
    await this.catalogue.refresh();
    await sleep(2 * REFRESH_MILLISECONDS);
    return this.reindexer.finish();
  }
}

function describe(parameters: SearchParameters, type: string): string {
  try {
    return JSON.stringify(
      [...parameters.of(type).values()].map(({ kind, paths }) => paths.map(({ key }) => `${kind} ${key}`)),
    );
  } catch (error) {
    throw new SetupError((error as Error).message);
  }
}
