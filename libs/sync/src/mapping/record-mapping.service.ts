import { Injectable } from '@nestjs/common';
import { v5 as nameBasedId } from 'uuid';
import {
  cloneFhirJson,
  followValidIds,
  isDeadEnd,
  type Issue,
  type JsonObject,
  keepOriginalId,
  type LinkSite,
  linkSitesOf,
  objectsIn,
  repairResource,
  type Resource,
  stringifyFhirJson,
  unlink,
} from '#fhir';
import { Conflict } from '#platform';
import {
  IdentityConflict,
  Catalogue,
  conditionIn,
  escaped,
  IdentityCheck,
  idOf,
  isKnownByOldNumber,
  isLive,
  parseQuery,
  RecordService,
  Refusal,
  resourceOf,
  SearchService,
  Versioning,
  WriteService,
} from '#record';
import {
  ResidentGone,
  localIdOf,
  type Mapping,
  type Remarks,
  remoteAt,
  remoteIn,
  type SyncContext,
  unpulled,
  urlOf,
} from './mapping.js';
import type { SourceResource } from '../source/page.js';
import { OWN_IDENTIFIER } from '../run/sync-options.js';
import { ANOTHER_PERSON } from '../run/sync.entity.js';

const MAX_IDENTIFIERS = 50;
/** This marker among a link's elements means that the source reported a death. */
const DEAD = 'dead';

const tokenOf = ({ system, value }: JsonObject): string => `${escaped(String(system))}|${escaped(String(value))}`;
const identifiersOf = ({ identifier }: Resource): JsonObject[] =>
  objectsIn(identifier).filter(({ system, value }) =>
    [system, value].every((part) => typeof part === 'string' && /^[^\0]+$/.test(part)),
  );

/** Imports the source's Patients as residents, and their Observations, which prefill reads. */
@Injectable()
export class RecordMappingService {
  constructor(
    private readonly writer: WriteService,
    private readonly record: RecordService,
    private readonly search: SearchService,
    private readonly versioning: Versioning,
    private readonly identities: IdentityCheck,
    private readonly catalogue: Catalogue,
  ) {}

  readonly patient: Mapping = {
    needs: [],
    skips: (resource) => this.cameFromHere(resource),
    apply: async (patient, local, context, remarks) => {
      // Identifiers and names are compared as they would be stored. Errors are reported after the resident is found.
      const mended = cloneFhirJson(patient);
      repairResource(mended, this.catalogue.conformance, context.options.isStrict);
      const reference = local ?? (await this.residentLike(mended, context));
      const stored = reference ? await this.record.find(reference) : null;
      if (reference && !isLive(stored)) throw new ResidentGone();
      const remote = `Patient/${patient.id}`;
      const link = await context.links.link(remote);
      // A retired Patient's details, such as being inactive, are not the survivor's.
      if (link?.merged_at) throw new ResidentGone();
      if (isLive(stored)) await this.requireSamePerson(mended, resourceOf(stored), local !== undefined, context);
      const earlier = link?.elements?.split(' ') ?? [];
      const pulled = await this.localized(patient, context, remarks);
      const merged = isLive(stored) ? overlaid(resourceOf(stored), pulled, earlier) : pulled;
      if (merged !== pulled) this.repair(merged, context);
      const written = await this.store(merged, reference ? idOf(reference) : pulled.id, context);
      await context.links.save(remote, {
        elements: [...Object.keys(pulled), ...(isDead(pulled) ? [DEAD] : [])].join(' '),
      });
      // A resident who was here before may have assessments to push.
      if (reference && !local) await context.links.advance('push', 0);
      return written;
    },
  };

  readonly observation: Mapping = {
    needs: ['subject'],
    skips: (resource, context) =>
      !remoteIn(resource.subject, context)?.startsWith('Patient/') ||
      identifiersOf(resource).some(({ system }) => system === OWN_IDENTIFIER) ||
      this.cameFromHere(resource),
    apply: async (observation, _, context, remarks) => {
      const subject = await localIdOf(observation.subject, context);
      if (!subject) throw unpulled('subject');
      if ((await this.record.existing([`Patient/${subject}`])).size === 0) throw new ResidentGone();
      if ((await context.links.link(String(remoteIn(observation.subject, context))))?.digest === ANOTHER_PERSON)
        throw new Conflict('Its Patient at the source has become another person than the resident.');
      const pulled = await this.localized(observation, context, remarks);
      return this.store(pulled, pulled.id, context);
    },
  };

  private cameFromHere({ meta }: SourceResource): boolean {
    return String(meta?.source).startsWith(`${this.versioning.base}/`);
  }

  /** @param isLinked A Patient may correct a resident's details only after it has been linked to the resident. */
  private async requireSamePerson(
    sent: SourceResource,
    stored: Resource,
    isLinked: boolean,
    { links }: SyncContext,
  ): Promise<void> {
    const remote = `Patient/${sent.id}`;
    const isByOldNumber = !isLinked && isKnownByOldNumber(stored, sent);
    try {
      await this.identities.require({
        sent,
        stored,
        mayCorrect: isLinked,
        isByOldNumber,
        message: () => stringifyFhirJson(sent),
      });
    } catch (error) {
      if (error instanceof IdentityConflict) await links.save(remote, { digest: ANOTHER_PERSON });
      throw error;
    }
    if (!isByOldNumber) return;
    await links.save(remote, { local: `Patient/${stored.id}`, merged_at: Date.now() });
    throw new ResidentGone();
  }

  /** Finds the resident who shares an identifier with the Patient. */
  private async residentLike(patient: SourceResource, { links }: SyncContext): Promise<string | undefined> {
    const tokens = identifiersOf(patient).slice(0, MAX_IDENTIFIERS).map(tokenOf).join(',');
    const [match, another] = tokens ? await this.search.matching('Patient', [['identifier', tokens]], 2) : [];
    if (!match) return undefined;
    const isTaken =
      !isKnownByOldNumber(resourceOf(match), patient) &&
      (await links.linksTo(match.reference)).some(({ merged_at }) => merged_at === null);
    if (another ?? isTaken)
      throw new Conflict(
        `It shares an identifier with ${match.reference}, but may be someone else: another resident or Patient has one too.`,
      );
    return match.reference;
  }

  /** Returns a copy without profiles, whose references point to pulled resources or else back to the source. */
  private async localized(resource: SourceResource, context: SyncContext, remarks: Remarks): Promise<SourceResource> {
    const { options, links } = context;
    const source = urlOf(`${resource.resourceType}/${resource.id}`, options);
    const meta = { source, ...(resource.meta?.security !== undefined && { security: resource.meta.security }) };
    const copy = { ...cloneFhirJson(resource), id: nameBasedId(source, nameBasedId.URL), meta };
    keepOriginalId(copy, resource.id);
    const deadEnds: LinkSite[] = [];
    for (const site of linkSitesOf(copy).filter(({ kind }) => kind === 'reference')) {
      const remote = remoteAt(site.text, options);
      const local = remote && (await links.link(remote))?.local;
      if (remote) site.replace(local && /^(Patient|Organization)\//.test(local) ? local : urlOf(remote, options));
      else if (isDeadEnd(site, this.versioning.base) || (await this.findsNothing(site))) deadEnds.push(site);
    }
    if (!options.isStrict) followValidIds(copy);
    const warnings = this.repair(copy, context);
    for (const site of options.isStrict ? [] : deadEnds) warnings.push(...unlink(copy, site));
    for (const { path, message } of warnings) remarks.warnings.push(`${path}: ${message}`);
    return copy;
  }

  private async findsNothing(site: LinkSite): Promise<boolean> {
    const condition = conditionIn(site);
    if (!condition) return false;
    return (await this.search.matching(condition.type, parseQuery(condition.search), 1)).length === 0;
  }

  private repair(resource: Resource, { options }: SyncContext): Issue[] {
    const { errors, warnings } = repairResource(resource, this.catalogue.conformance, options.isStrict);
    if (errors.length > 0) throw new Refusal('invalid', errors);
    return warnings;
  }

  private async store(resource: Resource, id: string, { options }: SyncContext): Promise<string> {
    const { resourceType: type } = resource;
    await this.writer.write([
      {
        method: 'PUT',
        type,
        id,
        resource: { ...resource, id },
        expected: undefined,
        mustExist: false,
        mustBeNew: false,
        hasForeignId: true,
        isValidated: true,
        allowsMissingTargets: !options.isStrict,
      },
    ]);
    return `${type}/${id}`;
  }
}

/**
 * Merges a pulled Patient into the stored one. It keeps the elements that the source has never sent, other systems'
 * identifiers, and old identifiers, under which a late result may still come.
 * @param earlier The elements that the source sent last time.
 */
function overlaid(stored: Resource, pulled: Resource, earlier: string[]): Resource {
  // A choice, such as deceased[x], may come in another type than the one that is stored.
  const choices = ['deceased', 'multipleBirth'].filter((name) =>
    Object.keys(pulled).some((key) => key.startsWith(name)),
  );
  const own = Object.entries(stored).filter(
    ([key]) => !earlier.includes(key) && !choices.some((name) => key.startsWith(name)),
  );
  const given = identifiersOf(pulled);
  const stays = (ours: JsonObject): boolean =>
    !given.some(({ system, value }) => system === ours.system && (ours.use !== 'old' || value === ours.value));
  const identifier = [...objectsIn(pulled.identifier), ...identifiersOf(stored).filter(stays)];
  const patient: Resource = { ...Object.fromEntries(own), ...pulled, ...(identifier.length > 0 && { identifier }) };
  if (isDead(pulled) || !isDead(stored)) return patient;
  // Only a source that reported a death can take it back. Any other has not heard of it.
  const { deceasedBoolean: _alive, deceasedDateTime: _date, ...silent } = patient;
  return earlier.includes(DEAD) || earlier.includes('deceasedDateTime')
    ? { ...silent, deceasedBoolean: false }
    : silent;
}

const isDead = ({ deceasedBoolean, deceasedDateTime }: Resource): boolean =>
  deceasedBoolean === true || deceasedDateTime !== undefined;
