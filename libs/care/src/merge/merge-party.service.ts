import { Injectable } from '@nestjs/common';
import { caller, Invalid, NotFound } from '#platform';
import { type Move, type ResourceSummary, Twins, typeOf } from '#record';
import { episodeTargets } from '../case/case.fhir.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { refuse } from '../reach/require-covered.js';
import type { Holding } from '../resident/resident-data.service.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { patientIdOf } from '../resident/resident.twin.js';

const NEEDS = ['resident:write', 'case:write'];

export interface Parties {
  survivor: Resident;
  source: Resident;
}

/** Finds the two residents of a merge or an unmerge, for a caller who may make one. */
@Injectable()
export class MergePartyService {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly reach: ReachRepository,
    private readonly twins: Twins,
  ) {}

  /** @param isPreview A preview takes no lock, as the one on references holds up every other write. */
  async find(survivorId: string, sourceId: string, isPreview: boolean): Promise<Parties> {
    requireMergeRights();
    if (!isPreview) {
      await this.twins.prepareToDelete();
      await this.reach.lockTree('shared');
      await this.residents.lock(survivorId, sourceId);
    }
    const survivor = await this.residents.find(survivorId);
    if (!survivor) throw NotFound.of('resident', survivorId);
    const source = await this.residents.find(sourceId);
    if (!source) throw Invalid.field('source_id', 'names no resident');
    if (source.id === survivor.id) throw Invalid.field('source_id', 'must name another resident than the survivor');
    if (survivor.merged_into) throw await this.residents.mergedError(survivor);
    return { survivor, source };
  }
}

/** The rights must hold everywhere, as the two records may lie in any organization. */
export function requireMergeRights(): void {
  if (!NEEDS.every((scope) => caller().mayEverywhere(scope)))
    refuse(
      `To merge or unmerge residents, the token needs ${NEEDS.join(' and ')}, in every organization.`,
      'may not merge',
    );
}

/** How the references of the source's record change when it becomes the survivor's. */
export function moveOf({ survivor, source }: Parties, foldedCases: Iterable<[string, string]>): Move {
  const targets = episodeTargets(foldedCases).set(`Patient/${patientIdOf(source)}`, `Patient/${patientIdOf(survivor)}`);
  return { from: source.id, to: survivor.id, targets };
}

/** Counts the rows of each kind and the resources of each type. A twin is counted only as its row. */
export function countsOf(holdings: Holding[], resources: ResourceSummary[]): Record<string, number> {
  const counts: Record<string, number> = {};
  const count = (kind: string): void => void (counts[kind] = (counts[kind] ?? 0) + 1);
  for (const { holder, rows } of holdings)
    for (const { isDeleted } of holder.isBookkeeping ? [] : rows) if (!isDeleted) count(holder.name);
  for (const { reference, is_read_only } of resources) if (!is_read_only) count(typeOf(reference));
  return counts;
}
