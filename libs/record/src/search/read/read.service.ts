import { Injectable } from '@nestjs/common';
import { type Resource, stringifyFhirJson } from '#fhir';
import { expectedVersions } from '#http';
import { Gone, NotFound } from '#platform';
import { LinkedFiles } from '../../store/linked-files.js';
import { disclose } from '../bundles.js';
import type { FhirRequest } from '../fhir-request.js';
import { Rights } from '../rights/rights.js';
import { requireKnown } from '../query.js';
import { GENERAL_PARAMETERS, subsetIn } from '../result-options.js';
import { countLoaded } from '../../store/load-budget.js';
import type { StoredResource, Version } from '../../store/record.entity.js';
import { RecordRepository } from '../../store/record.repository.js';
import { idOf, resourceOf } from '../../store/versions.js';

export interface ReadResult {
  /** The resource's JSON. It is absent if the caller has this version already. */
  text?: string;
  version?: Pick<Version, 'reference' | 'version' | 'updated_at'>;
}

@Injectable()
export class ReadService {
  constructor(
    private readonly record: RecordRepository,
    private readonly rights: Rights,
    private readonly files: LinkedFiles,
  ) {}

  async read(type: string, id: string, request: FhirRequest): Promise<ReadResult> {
    const row = await this.find(type, id);
    if (await this.rights.keepsOnlyName(row)) return nameIn(row);
    return resultOf(await this.reached(row), request);
  }

  async readVersion(type: string, id: string, versionId: string, request: FhirRequest): Promise<ReadResult> {
    const current = await this.current(type, id);
    const number = /^[1-9]\d{0,8}$/.test(versionId) ? Number(versionId) : 0;
    const version = number === current.version ? current : await this.record.findPast(current.resource_key, number);
    if (version && version !== current) countLoaded([version]);
    if (!version || !(await this.rights.reaches(version, 'r')))
      throw new NotFound(`${type}/${id} has no such version.`);
    return resultOf(version, request);
  }

  /** Returns the newest version, which may be a deletion. A resource outside the caller's reach is not found. */
  async current(type: string, id: string): Promise<StoredResource> {
    return this.reached(await this.find(type, id));
  }

  async resource(type: string, id: string): Promise<Resource> {
    const row = await this.current(type, id);
    requireLive(row);
    return resourceOf(row);
  }

  private async find(type: string, id: string): Promise<StoredResource> {
    this.rights.require(type, 'r');
    const row = await this.record.find(`${type}/${id}`);
    if (!row) throw NotFound.of(type, id);
    countLoaded([row]);
    return row;
  }

  private async reached(row: StoredResource): Promise<StoredResource> {
    if (!(await this.rights.reaches(row, 'r'))) throw NotFound.of(row.type, idOf(row.reference));
    if (row.type === 'Binary') await this.files.noteRead([row]);
    return row;
  }
}

/** The result has no version, which would reveal when the resident's details change. */
function nameIn(patient: Version): ReadResult {
  const { resourceType, id, name } = resourceOf(patient);
  const content = stringifyFhirJson({ resourceType, id, name });
  return { text: disclose({ ...patient, content }, { elements: ['name'] }) };
}

export function requireLive(version: Version): void {
  if (version.method === 'DELETE') throw new Gone(`${version.reference} was deleted. Its _history can still be read.`);
}

function resultOf(version: Version, { query, isLenient, ifNoneMatch, ifModifiedSince }: FhirRequest): ReadResult {
  const subset = subsetIn(requireKnown(query, [...GENERAL_PARAMETERS, '_summary', '_elements'], isLenient));
  requireLive(version);
  // HTTP dates have whole seconds.
  const isUnchanged =
    ifNoneMatch === undefined
      ? Math.floor(version.updated_at / 1000) * 1000 <= Date.parse(ifModifiedSince ?? '')
      : (expectedVersions(ifNoneMatch)?.includes(version.version) ?? true);
  return isUnchanged ? { version } : { version, text: disclose(version, subset) };
}
