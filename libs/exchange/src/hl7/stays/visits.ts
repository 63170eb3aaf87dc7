import { Injectable } from '@nestjs/common';
import { Case } from '#care';
import type { Resource } from '#fhir';
import { type Query, replacing, resourceOf, SearchService, Twins, WriteService } from '#record';
import { linkedTo } from './stay.js';

const MAX_VISITS = 20;

/** The Encounters of a case. Each names its cases in `episodeOfCare`. */
@Injectable()
export class Visits {
  constructor(
    private readonly search: SearchService,
    private readonly writer: WriteService,
    private readonly twins: Twins,
  ) {}

  async of({ id }: Case, criteria: Query = []): Promise<Resource[]> {
    return (await this.search.matching('Encounter', [['episode-of-care', id], ...criteria], MAX_VISITS)).map(
      resourceOf,
    );
  }

  /** The other visits than this one that go on in the case. */
  async goingOn(stay: Case, encounter: Resource): Promise<Resource[]> {
    const going = await this.of(stay, [
      ['status', 'in-progress,onleave'],
      // A merge of residents takes the number from the second copy of a visit, and no message will end that copy.
      ['identifier:missing', 'false'],
    ]);
    return going.filter((other) => other.id !== encounter.id && linkedTo(other).at(-1) === stay.id);
  }

  /** The Encounter is read again, as undoing a transfer rewrites it. */
  async relink({ id }: Resource, change: (caseIds: string[]) => string[]): Promise<void> {
    const stored = await this.twins.read('Encounter', String(id));
    const { episodeOfCare: _linked, ...encounter } = stored;
    const episodeOfCare = [...new Set(change(linkedTo(stored)))].map((caseId) => ({
      reference: `EpisodeOfCare/${caseId}`,
    }));
    await this.writer.write([replacing(episodeOfCare.length > 0 ? { ...encounter, episodeOfCare } : encounter)]);
  }
}
