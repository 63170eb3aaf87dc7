import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { compare, isAnotherPerson, type Issue, localReference, mayBeFiled, type Resource, warningAt } from '#fhir';
import { canonicalId } from '#http';
import { Conflict } from '#platform';
import { Catalogue } from '../../store/catalogue/catalogue.js';
import { exactTerm } from '../../store/encoding.js';
import { type Mention, mentionsIn, numbersIn, type PatientNumber, subjectOf } from '../../store/mentions.js';
import { RecordRepository } from '../../store/record.repository.js';
import { Versioning } from '../../store/versioning.js';
import { idOf, isLive, resourceOf, typeOf } from '../../store/versions.js';
import { demographicsOf } from '../../store/demographics.js';
import { IdentityCheck } from './identity-check.js';
import { identifierKey } from './old-numbers.js';
import { isRetired } from '../../store/retired.js';

/** The result of resolving a resource's mentions. */
export interface Linked {
  residents: string[];
  /** Whether a reference of the resource was pointed at a Patient. */
  isRewritten: boolean;
  warnings: Issue[];
}

/** Patients by their id, and by `identifierKey`. */
type Known = Map<string, Resource[]>;

const UNPROVEN = warningAt(
  '',
  "Several residents have the identifier that it gives, or the one who has it is another person. It is in no resident's record by that identifier.",
  'business-rule',
);

/** Finds the residents whom resources name by an identifier, by another host name, or within a Bundle. */
@Injectable()
export class MentionedResidents {
  constructor(
    private readonly record: RecordRepository,
    private readonly catalogue: Catalogue,
    private readonly versioning: Versioning,
    private readonly identities: IdentityCheck,
  ) {}

  /**
   * Points the resources' references at the Patients that they mean. Resources with no mentions cost no query.
   * @param arriving Returns the Patients that the same transaction writes.
   */
  async link(resources: Resource[], arriving: () => Resource[] = () => []): Promise<Map<Resource, Linked>> {
    const { address } = this.versioning;
    const mentioning = resources
      .map((resource) => ({ resource, mentions: mentionsIn(resource, address) }))
      .filter(({ mentions }) => mentions.length > 0);
    const linked = new Map<Resource, Linked>();
    if (mentioning.length === 0) return linked;
    const all = mentioning.flatMap(({ mentions }) => mentions);
    const known = await this.known(all, arriving());
    for (const { resource, mentions } of mentioning) linked.set(resource, linkAll(mentions, known));
    return linked;
  }

  /**
   * A sender may try to move a resource by changing the subject's identifier while leaving the reference that this
   * server added. That is an error, or the resource would silently stay with the former resident.
   */
  async requireSameSubject(before: Resource, after: Resource): Promise<void> {
    const old = subjectOf(before);
    const sent = subjectOf(after);
    if (!old || !sent || old.reference !== sent.reference || isDeepStrictEqual(old.identifier, sent.identifier)) return;
    const reference = localReference(String(sent.reference), this.versioning.base);
    if (!reference || typeOf(reference) !== 'Patient') return;
    const holders = await this.holdersOf(numbersIn(sent.identifier));
    if (holders.length === 0 || holders.some(({ id }) => id === idOf(reference))) return;
    throw new Conflict(
      `The subject's new identifier is not that of ${reference}, but another resident's. To refile the resource, change its reference too, or leave that out.`,
    );
  }

  /** The Patients that have any of the numbers, whatever the caller's limits. */
  async holdersOf(numbers: PatientNumber[]): Promise<Resource[]> {
    const terms = new Set(numbers.map(({ value }) => exactTerm(value)));
    const rows = await this.record.findByTerms(this.catalogue.patientIdentifierSlots, [...terms]);
    const wanted = new Set(numbers.map(keyOf));
    return rows
      .filter((row) => row.type === 'Patient' && !isRetired(row))
      .map(resourceOf)
      .filter(({ identifier }) => numbersIn(identifier).some((one) => wanted.has(keyOf(one))));
  }

  private async known(mentions: Mention[], arriving: Resource[]): Promise<Known> {
    const known: Known = new Map();
    const replaced = new Set(arriving.map(({ id }) => id));
    const stored = await this.holdersOf(mentions.flatMap(({ identifiers }) => identifiers));
    for (const patient of [...stored.filter(({ id }) => !replaced.has(id)), ...arriving])
      for (const key of numbersIn(patient.identifier).map(keyOf)) known.set(key, [...(known.get(key) ?? []), patient]);

    const references = new Set(mentions.flatMap(({ id }) => (id ? `Patient/${id}` : [])));
    for (const row of (await this.record.findAll([...references])).filter(isLive)) {
      const survivor = isRetired(row) ? await this.record.find(await this.identities.survivorOf(row.reference)) : row;
      if (isLive(survivor)) known.set(idOf(row.reference), [resourceOf(survivor)]);
    }
    for (const patient of arriving) known.set(String(patient.id), [patient]);
    return known;
  }
}

const keyOf = ({ system, value }: PatientNumber): string => identifierKey({ system, value });

function linkAll(mentions: Mention[], known: Known): Linked {
  const residents = new Set<string>();
  let isRewritten = false;
  let isUnproven = false;
  for (const mention of mentions) {
    const holders = new Set(mention.identifiers.flatMap((number) => known.get(keyOf(number)) ?? []));
    const [only, another] = [...holders].filter((holder) => fits(mention, holder));
    const patient = byId(mention, known) ?? (another ? undefined : only);
    isUnproven ||= !patient && holders.size > 0;
    if (!patient) continue;
    residents.add(canonicalId(String(patient.id)));
    if (!mention.holder) continue;
    mention.holder.reference = `Patient/${String(patient.id)}`;
    isRewritten = true;
  }
  return { residents: [...residents], isRewritten, warnings: isUnproven ? [UNPROVEN] : [] };
}

function fits({ demographics, isContained }: Mention, patient: Resource): boolean {
  const comparison = compare(demographics, demographicsOf(patient));
  return isContained ? mayBeFiled(comparison) : !isAnotherPerson(comparison);
}

function byId({ id = '', isIdDoubtful, demographics }: Mention, known: Known): Resource | undefined {
  const [patient] = known.get(id) ?? [];
  if (!patient || !isIdDoubtful) return patient;
  const { differences, agreements } = compare(demographics, demographicsOf(patient));
  return differences.length === 0 && agreements.includes('family name') ? patient : undefined;
}
