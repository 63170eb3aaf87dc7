import { Injectable } from '@nestjs/common';
import { dateSpan, isJsonObject, isResourceType, localReference, objectsIn, RESOURCE_TYPES } from '#fhir';
import { canonicalId } from '#http';
import { Invalid, NotFound, Settings } from '#platform';
import {
  idOf,
  isLive,
  needsResident,
  type Query,
  RecordService,
  residentsOf,
  resourceOf,
  Rights,
  SearchService,
  typeOf,
  Versioning,
} from '#record';
import { clip } from '#text';
import type { ExportInput } from './export-state.js';

const PARAMETERS = ['_outputFormat', '_since', '_type', '_typeFilter', 'patient', '_format'];
const FORMATS = ['application/fhir+ndjson', 'application/ndjson', 'ndjson'];
/** Residents' records refer to these types. They are exported too, so that the export can be imported elsewhere. */
const SUPPORTING = ['Location', 'Medication', 'Organization', 'Practitioner', 'PractitionerRole'];
const MAX_FILTERS = 50;
const MAX_RESIDENTS = 50_000;

export interface ExportRequest {
  request: string;
  level: 'system' | 'patient';
  groupId?: string;
  query: Query;
  isLenient: boolean;
}

/** Checks the parameters of Bulk Data's kick-off request. */
@Injectable()
export class ExportRequestService {
  constructor(
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
    private readonly settings: Settings,
  ) {}

  async read({ request, level, groupId, query, isLenient }: ExportRequest): Promise<ExportInput> {
    const valuesOf = (wanted: string): string[] =>
      query.flatMap(([name, value]) => (name === wanted && value ? value : []));
    const ignored = [...new Set(query.map(([name]) => clip(name, 100)).filter((name) => !PARAMETERS.includes(name)))];
    if (ignored[0] !== undefined && !isLenient)
      throw Invalid.field(ignored[0], `is not supported (known: ${PARAMETERS.join(', ')})`);
    if (valuesOf('_outputFormat').some((format) => !FORMATS.includes(format.replace(' ', '+'))))
      throw Invalid.field('_outputFormat', `must be ${FORMATS[0]}`);
    if (level === 'system' && valuesOf('patient').length > 0)
      throw Invalid.field('patient', 'is only for a Patient or Group export');

    const types = this.typesIn(
      valuesOf('_type').flatMap((list) => list.split(',').map((type) => type.trim())),
      level,
    );
    // A comma also separates the values of a search.
    const filters = await this.filtersIn(
      valuesOf('_typeFilter').flatMap((list) => list.split(/,(?=[A-Z][A-Za-z]+\?)/)),
      types,
    );
    const members = groupId === undefined ? undefined : await this.membersOf(groupId);
    const residents = valuesOf('patient').length > 0 ? await this.chosen(valuesOf('patient'), members) : members;
    return { request, level, types, since: this.sinceIn(valuesOf('_since')), filters, residents, ignored };
  }

  private typesIn(asked: string[], level: ExportRequest['level']): string[] {
    const unknown = asked.find((type) => !isResourceType(type) || type === 'AuditEvent');
    if (unknown !== undefined)
      throw Invalid.field('_type', `has ${clip(unknown, 60)}, which is no resource type of the record`);
    const usual = RESOURCE_TYPES.filter(
      (type) => type !== 'AuditEvent' && (level === 'system' || needsResident(type) || SUPPORTING.includes(type)),
    );
    const types = asked.length > 0 ? [...new Set(asked)] : usual.filter((type) => this.rights.may(type, 's'));
    for (const type of types.length > 0 ? types : ['Patient']) this.rights.require(type, 's');
    return types;
  }

  private async filtersIn(searches: string[], types: string[]): Promise<ExportInput['filters']> {
    if (searches.length > MAX_FILTERS) throw Invalid.field('_typeFilter', `must have at most ${MAX_FILTERS} searches`);
    const filters: ExportInput['filters'] = {};
    for (const search of searches) {
      const [, type = '', query = ''] = /^(\w+)\?(.+)$/s.exec(search) ?? [];
      if (!isResourceType(type))
        throw Invalid.field('_typeFilter', 'must be searches such as Observation?category=laboratory');
      if (!types.includes(type)) continue;
      await this.search.requireUsable(type, query);
      (filters[type] ??= []).push(query);
    }
    return filters;
  }

  private sinceIn([text, another]: string[]): number | undefined {
    if (text === undefined) return undefined;
    const span = dateSpan(text.replace(' ', '+'), this.settings.timeZone);
    if (!span || another) throw Invalid.field('_since', 'must be one instant, such as 2026-03-01T08:00:00Z');
    // The bound itself is taken, so that a change in the millisecond of an earlier export is not lost.
    return span.low - 1;
  }

  private async membersOf(id: string): Promise<string[]> {
    this.rights.require('Group', 'r');
    const row = await this.record.find(`Group/${id}`);
    if (!isLive(row) || !(await this.rights.reaches(row, 'r'))) throw NotFound.of('Group', clip(id, 64));
    const members = objectsIn(resourceOf(row).member).filter(({ inactive }) => inactive !== true);
    const residents = members.flatMap(
      ({ entity }) => this.residentIn(String(isJsonObject(entity) && entity.reference)) ?? [],
    );
    if (residents.length > MAX_RESIDENTS) throw new Invalid(`A Group to export has at most ${MAX_RESIDENTS} members.`);
    return [...new Set(residents)];
  }

  private async chosen(references: string[], members: string[] | undefined): Promise<string[]> {
    const local = references.map((text) => localReference(text, this.versioning.base) ?? '');
    const rows = (await this.record.findAll(local.filter((one) => typeOf(one) === 'Patient'))).filter(isLive);
    const reached = (await this.rights.permitted(rows, 's'))
      .flatMap(residentsOf)
      .filter((id) => members?.includes(id) ?? true);
    const other = references.find((text) => !reached.includes(this.residentIn(text) ?? ''));
    if (other !== undefined)
      throw Invalid.field('patient', `has ${clip(other, 100)}, which is no Patient${members ? ' of the Group' : ''}`);
    return reached;
  }

  private residentIn(text: string): string | undefined {
    const reference = localReference(text, this.versioning.base);
    return reference && typeOf(reference) === 'Patient' ? canonicalId(idOf(reference)) : undefined;
  }
}
