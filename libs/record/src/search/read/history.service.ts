import { Injectable } from '@nestjs/common';
import { dateSpan, RESOURCE_TYPES } from '#fhir';
import { Settings, type SmartPermission } from '#platform';
import type { FhirRequest } from '../fhir-request.js';
import { LinkedFiles } from '../../store/linked-files.js';
import { Rights } from '../rights/rights.js';
import { Paging } from '../paging.js';
import { badCursor, badParameter, only, type Query, requireKnown, withoutParameter } from '../query.js';
import { countOf, GENERAL_PARAMETERS } from '../result-options.js';
import { ContentRepository } from '../../store/content.repository.js';
import type { Version } from '../../store/record.entity.js';
import { firstPart, type Sized } from '../../store/sized.js';
import { HistoryRepository, type HistoryScope, positionOf } from './history.repository.js';
import { ReadService } from './read.service.js';

/** The most versions examined for one page, which matters if the caller may see few of them. */
const MAX_EXAMINED = 10_000;
const MIN_BATCH = 200;
const PARAMETERS = [...GENERAL_PARAMETERS, '_count', '_since', '_cursor'];

export interface HistoryPage {
  versions: Version[];
  self: string;
  next?: string;
  total?: number;
}

@Injectable()
export class HistoryService {
  constructor(
    private readonly history: HistoryRepository,
    private readonly contents: ContentRepository,
    private readonly reads: ReadService,
    private readonly rights: Rights,
    private readonly paging: Paging,
    private readonly files: LinkedFiles,
    private readonly settings: Settings,
  ) {}

  async ofResource(type: string, id: string, request: FhirRequest): Promise<HistoryPage> {
    return this.page({ key: (await this.reads.current(type, id)).resource_key }, 'r', request);
  }

  ofType(type: string, request: FhirRequest): Promise<HistoryPage> {
    this.rights.require(type, 's');
    return this.page({ types: [type] }, 's', request);
  }

  ofServer(request: FhirRequest): Promise<HistoryPage> {
    const types = RESOURCE_TYPES.filter((type) => this.rights.may(type, 's'));
    if (types.length === 0) this.rights.require('Patient', 's');
    return this.page(types.length < RESOURCE_TYPES.length ? { types } : {}, 's', request);
  }

  private async page(scope: HistoryScope, permission: SmartPermission, request: FhirRequest): Promise<HistoryPage> {
    const query = requireKnown(request.query, PARAMETERS, request.isLenient);
    const count = countOf(query);
    const first = cursorIn(query);
    const since = sinceIn(query, this.settings.timeZone);

    const found: Sized[] = [];
    let from = first;
    for (
      let examined = 0, size = count + 1;
      found.length <= count && examined < MAX_EXAMINED;
      examined += size, size = Math.max(size, MIN_BATCH)
    ) {
      const batch = await this.history.newestFirst({ ...scope, since }, size, from);
      found.push(...(await this.rights.permitted(batch, permission)));
      const last = batch[size - 1];
      from = last && positionOf(last);
      if (!from) break;
    }
    const shown = firstPart(found.slice(0, count));
    const lastShown = shown.at(-1);
    const next = found.length > shown.length ? lastShown && positionOf(lastShown) : from;
    const rest = withoutParameter(query, '_cursor');
    await this.files.noteRead(found.slice(0, count));
    return {
      versions: await this.contents.load(shown),
      self: this.paging.link(request, query),
      next: next && this.paging.link(request, [...rest, ['_cursor', next.map((part) => part.toString(36)).join('.')]]),
      total: !first && !from && found.length <= count ? found.length : undefined,
    };
  }
}

export function sinceIn(query: Query, zone: string): number | undefined {
  const text = only(query, '_since');
  const span = text === undefined ? undefined : dateSpan(text.replace(' ', '+'), zone);
  if (text !== undefined && !span) throw badParameter('_since', 'must be a time such as 2026-03-01T08:00:00Z');
  return span?.low;
}

function cursorIn(query: Query): number[] | undefined {
  const cursor = only(query, '_cursor');
  if (cursor !== undefined && !/^[0-9a-z]{1,9}\.[0-9a-z]{1,11}\.[0-9a-z]{1,5}$/.test(cursor)) throw badCursor();
  return cursor?.split('.').map((part) => Number.parseInt(part, 36));
}
