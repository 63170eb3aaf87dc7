import { Injectable } from '@nestjs/common';
import { localReference, type Resource } from '#fhir';
import { RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { isLive, resourceOf, typeOf } from '../store/versions.js';
import { Criteria } from './criteria.js';
import { escaped } from './query.js';
import { runAsSystem } from './rights/rights.js';
import { SearchRepository } from './search.repository.js';

const MAX_VERSIONS = 20;
const MAX_URL_LENGTH = 500;

/** Finds stored definitions for the server's own use, whatever the caller may read. */
@Injectable()
export class Canonicals {
  constructor(
    private readonly criteria: Criteria,
    private readonly search: SearchRepository,
    private readonly record: RecordRepository,
    private readonly versioning: Versioning,
  ) {}

  /**
   * Finds a definition by its `url` or local address. If the named version is not stored, the last stored one is used.
   */
  async find(type: string, canonical: string): Promise<Resource | undefined> {
    const [url = '', version] = canonical.split('|');
    if (url === '' || url.length > MAX_URL_LENGTH) return undefined;
    const local = localReference(url, this.versioning.base);
    const addressed = local && typeOf(local) === type ? await this.record.find(local) : undefined;
    if (isLive(addressed)) return resourceOf(addressed);

    const rows = await runAsSystem(() =>
      this.search.loaded(type, [this.criteria.read(type, 'url', escaped(url))], MAX_VERSIONS),
    );
    const found = rows.map(resourceOf);
    return found.find((one) => one.version === version) ?? found.at(-1);
  }
}
