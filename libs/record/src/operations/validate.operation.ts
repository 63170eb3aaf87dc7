import { Injectable } from '@nestjs/common';
import { isJsonObject, validateResource } from '#fhir';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { ReadService } from '../search/read/read.service.js';
import type { FhirRequest } from '../search/fhir-request.js';
import { outcomeOf } from '../outcome.js';
import { Rights } from '../search/rights/rights.js';
import { requireKnown } from '../search/query.js';
import { choiceOf, GENERAL_PARAMETERS } from '../search/result-options.js';
import { resourceIn } from '../write/write-request.js';
import { inputOf } from './parameters.js';

/** `$validate`. The status is 200 whether or not the resource is valid, as the specification says. */
@Injectable()
export class ValidateOperation {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly reads: ReadService,
    private readonly rights: Rights,
  ) {}

  /** @param id Empty unless the path names a stored resource. */
  async run(type: string, request: FhirRequest, id: string): Promise<string> {
    if (!this.rights.may(type, 'c') && !this.rights.may(type, 'u')) this.rights.require(type, 'r');
    const { body } = request;
    const isWrapped = isJsonObject(body) && body.resourceType === 'Parameters' && type !== 'Parameters';
    const input = isWrapped ? inputOf(request) : { query: request.query, resource: body };
    const query = requireKnown(input.query, [...GENERAL_PARAMETERS, 'profile', 'mode'], request.isLenient);
    choiceOf(query, 'mode', ['create', 'update', 'profile']);
    const resource =
      input.resource === undefined && id ? await this.reads.resource(type, id) : resourceIn(input.resource, type);
    const profiles = query.flatMap(([name, value]) => (name === 'profile' ? value : []));
    return JSON.stringify(outcomeOf(validateResource(resource, this.catalogue.conformance, { profiles })));
  }
}
