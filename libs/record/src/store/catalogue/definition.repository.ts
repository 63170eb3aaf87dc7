import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database } from '#database';
import { parseFhirJson, type Resource, stringifyFhirJson } from '#fhir';
import { sha256 } from '#platform';
import { Definition } from './definition.entity.js';

@Injectable()
export class DefinitionRepository {
  private readonly definitions = this.database.repository(Definition);

  constructor(private readonly database: Database) {}

  async lastLoadedAt(): Promise<number> {
    const sql = 'SELECT MAX(loaded_at) AS latest FROM fhir_definition';
    const [row] = await this.database.select<{ latest: unknown }>({ sql });
    return Number(row?.latest ?? 0);
  }

  async all(): Promise<Resource[]> {
    const rows = await this.definitions.find({ order: { loaded_at: 'ASC', id: 'ASC' } });
    return rows.map(({ content }) => parseFhirJson(content) as Resource);
  }

  async replace(resources: Resource[]): Promise<void> {
    await this.database.lock('definitions');
    const loaded_at = Math.max(Date.now(), (await this.lastLoadedAt()) + 1);
    const byId = new Map(
      resources.map((resource) => [sha256(`${resource.resourceType} ${String(resource.url)}`), resource]),
    );
    for (const part of chunks([...byId], 100)) {
      await this.definitions.delete({ id: In(part.map(([id]) => id)) });
      await this.definitions.insert(
        part.map(([id, resource]) => ({ id, loaded_at, content: stringifyFhirJson(resource) })),
      );
    }
  }
}
