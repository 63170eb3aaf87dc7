import { Injectable } from '@nestjs/common';
import { created, Database, nextVersion, ResidentHolders, ResidentTable } from '#database';
import { ImportLink } from './import-link.entity.js';

@Injectable()
export class ImportLinkRepository {
  private readonly importLinks = this.database.repository(ImportLink);

  constructor(
    private readonly database: Database,
    holders: ResidentHolders,
  ) {
    holders.register({ name: 'import_links', rows: new ResidentTable(database, ImportLink) });
  }

  /** Maps each reference that has a link to its resident's id. */
  async residentsOf(references: string[]): Promise<Map<string, string>> {
    const links = await this.importLinks.findAmong('reference', references);
    return new Map(links.map(({ reference, resident_id }) => [reference, resident_id]));
  }

  async referencesOf(residentId: string): Promise<string[]> {
    return (await this.importLinks.findAmong('resident_id', [residentId])).map(({ reference }) => reference);
  }

  async save(reference: string, resident_id: string): Promise<void> {
    const [link] = await this.importLinks.findAmong('reference', [reference]);
    if (!link) await this.importLinks.insert({ ...created({}), reference, resident_id });
    else if (link.resident_id !== resident_id) await this.importLinks.replace({ ...nextVersion(link), resident_id });
  }
}
