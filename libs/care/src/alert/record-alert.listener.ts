import { Injectable } from '@nestjs/common';
import { isJsonObject, localReference, objectsIn, type Resource } from '#fhir';
import { canonicalId } from '#http';
import { Canonicals, idOf, Twins, typeOf, Versioning, type Written } from '#record';
import type { Finding, Sighting } from './findings/finding.js';
import { AlertRaisingService } from './alert-raising.service.js';
import { findingsIn, isWithdrawn, mayDisclose, SOURCE_TYPES, timeOf } from './findings/resource-findings.js';

/** Looks for urgent findings in every resource that is written to the FHIR record. */
@Injectable()
export class RecordAlertListener {
  constructor(
    private readonly canonicals: Canonicals,
    private readonly versioning: Versioning,
    private readonly raising: AlertRaisingService,
    twins: Twins,
  ) {
    twins.watch(SOURCE_TYPES, async (written) => {
      const sightings = await this.sightingsOf(written);
      if (sightings.length === 0) return;
      // A plain create has taken no lock so far.
      await twins.prepareToRefer();
      raising.report(sightings);
    });
  }

  /** Returns none for a resource that neither has nor had a finding, or for the twin of an assessment. */
  async sightingsOf({ reference, now, before, isTwin, isHistory }: Written): Promise<Sighting[]> {
    if (isTwin) return [];
    const findings = now ? await this.findingsIn(now.resource, isHistory) : [];
    const hadAny = before && (findingsIn(before.resource).length > 0 || mayDisclose(before.resource));
    if (findings.length === 0 && !hadAny) return [];

    const subjects = now ? this.subjectsOf(now) : [];
    const lapse = now && isWithdrawn(now.resource) ? 'withdrawn' : 'changed';
    const former = (before ? this.subjectsOf(before) : []).filter((id) => !subjects.includes(id));
    return [
      ...subjects.map((resident_id): Sighting => ({ resident_id, reference, findings, lapse, isHistory })),
      ...former.map((resident_id): Sighting => {
        return { resident_id, reference, findings: [], lapse: now ? 'refiled' : 'deleted', isHistory };
      }),
    ];
  }

  /** A response's questions are looked up only if an answer could raise an alert. */
  private async findingsIn(resource: Resource, isHistory: boolean): Promise<Finding[]> {
    const { questionnaire, contained } = resource;
    if (typeof questionnaire !== 'string' || !mayDisclose(resource)) return findingsIn(resource);
    const own = objectsIn(contained).find(({ id }) => questionnaire === `#${String(id)}`);
    const isPast = isHistory && !this.raising.isRecent(timeOf(resource));
    return findingsIn(
      resource,
      own ?? (isPast ? undefined : await this.canonicals.find('Questionnaire', questionnaire)),
    );
  }

  /** Only the subject has the finding, and not another resident whom the resource names, such as its performer. */
  private subjectsOf({ resource: { subject }, residents }: NonNullable<Written['now']>): string[] {
    const named = isJsonObject(subject) && localReference(String(subject.reference), this.versioning.base);
    if (!named) return residents;
    return typeOf(named) === 'Patient' ? [canonicalId(idOf(named))] : [];
  }
}
