import { Injectable } from '@nestjs/common';
import { type JsonObject, KEY_SYSTEM, mergeRulesIn, objectsIn, recordedOf, type Resource, updated } from '#fhir';
import { replacing, resourceOf, SearchService, WriteService } from '#record';
import type { StoreOutcome } from './entries.js';
import { type SentEntry, valuesOf } from './result-pairs.js';

const MAX_ALLERGIES = 1000;
const INACTIVE = {
  coding: [{ system: 'http://terminology.hl7.org/CodeSystem/allergyintolerance-clinical', code: 'inactive' }],
};

/** SNOMED CT's codes for having no known allergy, each with the category that it denies. The first denies all. */
const DENIED = new Map([
  ['716186003', undefined],
  ['409137002', 'medication'],
  ['429625007', 'food'],
  ['428607008', 'environment'],
]);

const codingOf = (concept: unknown): JsonObject | undefined => objectsIn(objectsIn([concept])[0]?.coding)[0];
const isActive = (allergy: Resource): boolean =>
  codingOf(allergy.clinicalStatus)?.code === 'active' && codingOf(allergy.verificationStatus)?.code !== 'refuted';
const isDenial = ({ code }: Resource): boolean => DENIED.has(String(codingOf(code)?.code));

/** An allergy of no stated category may be of the one that is denied. */
function contradicts(allergy: Resource, denial: Resource): boolean {
  const denied = DENIED.get(String(codingOf(denial.code)?.code));
  const { category } = allergy;
  return !isDenial(allergy) && (!denied || !Array.isArray(category) || category.includes(denied));
}

export const isTimedAllergy = ({ resource }: SentEntry): boolean =>
  resource.resourceType === 'AllergyIntolerance' && recordedOf(resource) !== undefined;

/** "No known allergy" is never active beside an allergy that contradicts it, whichever of them came first. */
@Injectable()
export class NoKnownAllergyService {
  constructor(
    private readonly search: SearchService,
    private readonly writer: WriteService,
  ) {}

  async settle(entries: SentEntry[], patient: string | undefined, { warnings }: StoreOutcome): Promise<void> {
    const sent = entries.filter(isTimedAllergy);
    if (sent.length === 0) return;
    const rows = patient ? await this.search.matching('AllergyIntolerance', [['patient', patient]], MAX_ALLERGIES) : [];
    const untouched = new Set(rows.map(resourceOf));
    const outcomes = sent.map(({ resource, request }) => {
      const [key] = valuesOf(resource, KEY_SYSTEM);
      const stored = [...untouched].find((one) => valuesOf(one, KEY_SYSTEM).includes(key));
      const rules = mergeRulesIn(request);
      const update = rules ? updated(stored, resource, rules) : { resource, isLate: false };
      if (stored) untouched.delete(stored);
      return update.resource;
    });
    const active = [...untouched, ...outcomes].filter(isActive);
    const isContradicted = (one: Resource): boolean =>
      isDenial(one) && isActive(one) && active.some((allergy) => contradicts(allergy, one));
    const ofMessage = sent.map(({ resource }) => resource).filter(isContradicted);
    for (const resource of ofMessage) resource.clinicalStatus = INACTIVE;
    const ofRecord = [...untouched].filter(isContradicted);
    if (ofRecord.length > 0)
      await this.writer.write(ofRecord.map((one) => replacing({ ...one, clinicalStatus: INACTIVE })));
    if (ofMessage.length + ofRecord.length > 0)
      warnings.push('The resident has an active allergy, so the entry that says that none is known is inactive.');
  }
}
