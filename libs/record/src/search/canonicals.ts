import { Injectable } from '@nestjs/common';
import { localReference, type Resource } from '#fhir';
import { RequestContext, Caller, requestContext } from '#platform';
import { RecordRepository } from '../store/record.repository.js';
import { Versioning } from '../store/versioning.js';
import { isLive, resourceOf, typeOf } from '../store/versions.js';
import { Criteria } from './criteria.js';
import { escaped } from './query.js';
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

  /** By its `url` or its address here. If the version that is named is not stored, it gives the last one that is. */
  async find(type: string, canonical: string): Promise<Resource | undefined> {
    const [url = '', version] = canonical.split('|');
    if (url === '' || url.length > MAX_URL_LENGTH) return undefined;
    const local = localReference(url, this.versioning.base);
    const addressed = local && typeOf(local) === type ? await this.record.find(local) : undefined;
    if (isLive(addressed)) return resourceOf(addressed);

    const call = Object.assign(new RequestContext(requestContext().requestId, []), { caller: Caller.system });
    const rows = await call.run(() =>
      this.search.loaded(type, [this.criteria.read(type, 'url', escaped(url))], MAX_VERSIONS),
    );
    const found = rows.map(resourceOf);
    return found.find((one) => one.version === version) ?? found.at(-1);
  }
}
