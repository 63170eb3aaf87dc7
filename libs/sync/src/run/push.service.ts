import { Injectable } from '@nestjs/common';
import { isJsonObject, type Resource } from '#fhir';
import { changeTime, Conflict, DomainError, auditContext } from '#platform';
import {
  idOf,
  isLive,
  RecordService,
  residentsOf,
  resourceOf,
  SearchService,
  type StoredResource,
  Versioning,
} from '#record';
import type { SyncContext } from '../mapping/mapping.js';
import type { Audited } from './pull.js';
import type { Source } from '../source/source.js';
import { type Observer, OVERLAP_MILLISECONDS, OWN_IDENTIFIER } from './sync-options.js';
import { remoteOf } from './sync.entity.js';
import { ANOTHER_PERSON } from './sync.entity.js';

const RESPONSE = 'QuestionnaireResponse';
const AT_ONCE = 100;
/** These elements are pushed, as they refer to nothing that the source lacks. */
const KEPT = [
  'status',
  'authored',
  'item',
  'category',
  'code',
  'effectiveDateTime',
  'issued',
  'valueQuantity',
  'interpretation',
  'note',
];

/** Sends the completed assessments of residents whom the source knows, each with its scores. */
@Injectable()
export class PushService {
  constructor(
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly versioning: Versioning,
  ) {}

  async run(source: Source, context: SyncContext, audited: Audited, observe: Observer): Promise<void> {
    const { links, options } = context;
    const since = (await links.cursor('push')) ?? 0;
    const started = changeTime();
    let hasFailed = false;
    for (
      let listed, after = 0;
      (listed = await this.record.listOfType(RESPONSE, after, since, AT_ONCE)).length > 0;
      after = Number(listed.at(-1)?.resource_key)
    ) {
      for (const row of await this.record.findByKeys(listed.map(({ resource_key }) => resource_key))) {
        const patient = await this.patientIfDue(row, context);
        if (!patient) continue;
        try {
          if ((await links.link(patient))?.digest === ANOTHER_PERSON)
            throw new Conflict(`${patient} at the source has become another person than the resident.`);
          if (!options.isDryRun) await this.send(row, patient, source, context, audited);
          observe(row.reference, 'pushed');
        } catch (error) {
          if (!(error instanceof DomainError)) throw error;
          hasFailed = true;
          observe(row.reference, 'failed', error.message);
        }
      }
    }
    if (!hasFailed && !options.isDryRun) await links.advance('push', started - OVERLAP_MILLISECONDS);
  }

  /** A withdrawal is sent only where the assessment itself was. */
  private async patientIfDue(row: StoredResource, { links }: SyncContext): Promise<string | undefined> {
    if (!isLive(row) || !row.is_read_only) return undefined;
    const { status, subject } = resourceOf(row);
    const pushed = await links.link(`>${row.reference}`);
    if (
      status === 'in-progress' ||
      pushed?.digest === String(row.version) ||
      (status === 'entered-in-error' && !pushed)
    )
      return undefined;
    const [link] = isJsonObject(subject) ? await links.linksTo(String(subject.reference)) : [];
    return link && remoteOf(link);
  }

  private async send(
    row: StoredResource,
    patient: string,
    source: Source,
    { links }: SyncContext,
    audited: Audited,
  ): Promise<void> {
    // The link is saved first, so that a later withdrawal is pushed even if this run stops before the last score.
    const scores = await audited('export', async () => {
      auditContext().concerns(...residentsOf(row));
      await links.lock();
      await links.save(`>${row.reference}`, {});
      return this.search.matching('Observation', [['derived-from', row.reference]], AT_ONCE);
    });
    const response = resourceOf(row);
    const identifier = identifierOf(row);
    // The Questionnaire is named by its URL here, where the source can fetch it.
    const questionnaire = String(response.questionnaire).replace(
      'urn:rai-api:instrument:',
      `${this.versioning.base}/Questionnaire/`,
    );
    const reference = await source.push(
      { ...outgoing(response, patient), identifier, questionnaire },
      identifier.value,
    );
    const derivedFrom = [reference ? { reference } : { type: RESPONSE, identifier }];
    for (const score of scores.filter(({ is_read_only }) => is_read_only))
      await source.push(
        { ...outgoing(resourceOf(score), patient), identifier: [identifierOf(score)], derivedFrom },
        identifierOf(score).value,
      );
    await links.save(`>${row.reference}`, { digest: String(row.version) });
  }
}

const identifierOf = ({ reference }: StoredResource): { system: string; value: string } => ({
  system: OWN_IDENTIFIER,
  value: idOf(reference),
});

function outgoing(resource: Resource, patient: string): Resource {
  const kept = Object.entries(resource).filter(([name]) => KEPT.includes(name));
  return { resourceType: resource.resourceType, ...Object.fromEntries(kept), subject: { reference: patient } };
}
