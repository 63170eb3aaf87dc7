import type { Resource } from '#fhir';
import type { Case } from './case.entity.js';
import { openLeaveOf } from './leaves.js';

/** The status follows from whether an end is set, not from today's date, which would make a stored twin go stale. */
export function toEpisodeOfCare(stay: Case, patient: unknown): Resource & { id: string } {
  const { id, organization_id, start_date, end_date } = stay;
  return {
    resourceType: 'EpisodeOfCare',
    id,
    status: end_date !== null ? 'finished' : openLeaveOf(stay) ? 'onhold' : 'active',
    patient,
    managingOrganization: { reference: `Organization/${organization_id}` },
    period: { start: start_date, ...(end_date && { end: end_date }) },
  };
}

/** Maps the EpisodeOfCare reference of each folded case to that of the case which replaces it. */
export function episodeTargets(foldedCases: Iterable<[string, string]>): Map<string, string> {
  return new Map([...foldedCases].map(([from, to]) => [`EpisodeOfCare/${from}`, `EpisodeOfCare/${to}`]));
}
