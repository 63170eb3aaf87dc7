import { Injectable } from '@nestjs/common';
import { dateSpan, isResourceType } from '#fhir';
import { canonicalId } from '#http';
import { Invalid, Settings } from '#platform';
import { Catalogue } from '../store/catalogue/catalogue.js';
import { sinceIn } from '../search/read/history.service.js';
import { ReadService, requireLive } from '../search/read/read.service.js';
import type { FhirRequest } from '../search/fhir-request.js';
import { Rights } from '../search/rights/rights.js';
import { badParameter, listIn, only, type Query, requireKnown } from '../search/query.js';
import { GENERAL_PARAMETERS } from '../search/result-options.js';
import { clampedTime, slotOf } from '../store/encoding.js';
import { CompartmentRepository, type Listed } from '../store/compartment.repository.js';
import { ListedResults } from './listed-results.js';

const MAX_RESOURCES = 100_000;
const PARAMETERS = [...GENERAL_PARAMETERS, '_count', '_since', '_type', 'start', 'end'];

@Injectable()
export class EverythingOperation {
  constructor(
    private readonly compartment: CompartmentRepository,
    private readonly results: ListedResults,
    private readonly reads: ReadService,
    private readonly rights: Rights,
    private readonly catalogue: Catalogue,
    private readonly settings: Settings,
  ) {}

  async run(id: string, request: FhirRequest): Promise<string> {
    const patient = await this.reads.current('Patient', id);
    requireLive(patient);
    this.rights.require('Patient', 's');
    return this.results.page(request, async (given) => {
      const query = requireKnown(given, PARAMETERS, request.isLenient);
      const types = listIn(query, '_type');
      if (!types.every(isResourceType)) throw badParameter('_type', 'must list resource types');
      const since = sinceIn(query, this.settings.timeZone) ?? 0;

      const residentId = canonicalId(id);
      const about = await this.compartment.about(residentId, MAX_RESOURCES + 1);
      if (about.length > MAX_RESOURCES)
        throw new Invalid(`The record has over ${MAX_RESOURCES} resources. Search it by type.`);
      const outside = await this.outsideCareDates(residentId, about, query);
      const all = [
        patient,
        ...about.filter(({ type }) => type !== 'Patient'),
        ...(await this.compartment.supporting(residentId, MAX_RESOURCES)),
      ];
      const wanted = all.filter(
        (row) =>
          (types.length === 0 || types.includes(row.type)) && row.updated_at >= since && !outside.has(row.resource_key),
      );
      return (await this.rights.permitted(wanted, 's')).map(({ resource_key }) => resource_key);
    });
  }

  /** `start` and `end` apply to each type's `date` parameter. A resource with no such date is kept. */
  private async outsideCareDates(residentId: string, about: Listed[], query: Query): Promise<Set<number>> {
    const [start, end] = ['start', 'end'].map((name) => {
      const text = only(query, name);
      const span = text === undefined ? undefined : dateSpan(text, this.settings.timeZone);
      if (text !== undefined && !span) throw badParameter(name, 'must be a date such as 2026-03-01');
      return span;
    });
    const dated = [...new Set(about.map(({ type }) => type))].flatMap(
      (type) => this.catalogue.parameters.of(type).get('date')?.paths ?? [],
    );
    if ((!start && !end) || dated.length === 0) return new Set();
    const span = { low: clampedTime(start?.low ?? -Infinity), high: clampedTime(end?.high ?? Infinity) };
    const slots = dated.map((path) => slotOf(path, 'date'));
    return this.compartment.datedOutside(residentId, slots, span);
  }
}
