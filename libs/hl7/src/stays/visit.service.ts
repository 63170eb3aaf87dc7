import { Injectable } from '@nestjs/common';
import { chunks } from '#database';
import { objectsIn, type Resource } from '#fhir';
import { idOf, replacing, residentsOf, resourceOf, SearchService, WriteService } from '#record';
import { factsOf } from './visit-event.js';
import type { Visit } from './visit.js';

const IDS_PER_SEARCH = 100;
const MAX_VISITS = 1000;

/** The ids of the cases that an Encounter names, the latest last. */
export const linkedTo = ({ episodeOfCare }: Resource): string[] =>
  objectsIn(episodeOfCare).flatMap(({ reference }) => (typeof reference === 'string' ? idOf(reference) : []));

/** Reads a visit that has no events from its stored Encounter. */
export function visitOf(encounter: Resource): Visit {
  // A merge of residents takes the number from the second copy of a visit, and no message will end that copy.
  const isGoingOn = ['in-progress', 'onleave'].includes(String(encounter.status)) && encounter.identifier !== undefined;
  return { ...factsOf(encounter), isAdmitted: true, isOver: !isGoingOn, returns: [] };
}

/** Reads and links the Encounters of cases. An Encounter names its cases in `episodeOfCare`. */
@Injectable()
export class VisitService {
  constructor(
    private readonly search: SearchService,
    private readonly writer: WriteService,
  ) {}

  /** Returns the cases' Encounters by id. */
  async of(caseIds: string[]): Promise<Map<string, Resource>> {
    const encounters = new Map<string, Resource>();
    for (const ids of chunks(caseIds, IDS_PER_SEARCH))
      for (const row of await this.search.matching('Encounter', [['episode-of-care', ids.join()]], MAX_VISITS))
        encounters.set(idOf(row.reference), resourceOf(row));
    return encounters;
  }

  /** Returns the Encounters by id, except those that have been deleted or moved to another resident. */
  async ofResident(residentId: string, visitIds: string[]): Promise<Map<string, Resource>> {
    const encounters = new Map<string, Resource>();
    for (const ids of chunks(visitIds, IDS_PER_SEARCH))
      for (const row of await this.search.matching('Encounter', [['_id', ids.join()]], IDS_PER_SEARCH))
        if (residentsOf(row).includes(residentId)) encounters.set(idOf(row.reference), resourceOf(row));
    return encounters;
  }

  async link(id: string, residentId: string, caseIds: string[]): Promise<void> {
    const stored = (await this.ofResident(residentId, [id])).get(id);
    if (!stored) return;
    const { episodeOfCare: _linked, ...encounter } = stored;
    const episodeOfCare = caseIds.map((caseId) => ({ reference: `EpisodeOfCare/${caseId}` }));
    await this.writer.write([replacing(episodeOfCare.length > 0 ? { ...encounter, episodeOfCare } : encounter)]);
  }
}
