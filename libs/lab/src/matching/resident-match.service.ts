import { Injectable } from '@nestjs/common';
import { objectsIn, type Resource } from '#fhir';
import { canonicalId } from '#http';
import { OrganizationLimits } from '#platform';
import { dayOf } from '../fhir/report.js';
import type { Reading } from '../report/report.entity.js';
import { normalizeId, birthDatesOf, type Match, matchOf, type Person } from './identity.js';
import { anyOf, isMerged, RecordLookupService } from './record-lookup.service.js';

const MAX_IDENTIFIERS = 10;

/** Finds the resident whom a report is about. */
@Injectable()
export class ResidentMatchService {
  constructor(
    private readonly lookup: RecordLookupService,
    private readonly limits: OrganizationLimits,
  ) {}

  async match(reading: Reading, claimedId: string | undefined): Promise<Match> {
    const { patient } = reading;
    const spellings = patient.identifiers
      .slice(0, MAX_IDENTIFIERS)
      .flatMap((one) => [one, one.toUpperCase(), normalizeId(one)]);
    const births = birthDatesOf(patient);
    const claimed = claimedId ? await this.lookup.patientOf(claimedId) : undefined;
    const found = [
      ...(claimed ? [claimed] : []),
      ...(spellings.length > 0
        ? await this.lookup.find('Patient', [['identifier', anyOf([...new Set(spellings)])]])
        : []),
      ...(births.length > 0 ? await this.lookup.find('Patient', [['birthdate', anyOf(births)]]) : []),
    ];
    const people = new Map(found.filter((one) => !isMerged(one)).map((one) => [one.id, personOf(one)]));
    const match = matchOf(patient, [...people.values()], dayOf(reading), claimedId);
    if (!('residentId' in match) || (await this.maySendFor(match.residentId, claimedId))) return match;
    return {
      reason: "The resident is outside the sender's organizations",
      candidates: [match.residentId],
      isLikely: true,
    };
  }

  async person(residentId: string | null): Promise<Person | undefined> {
    const patient = residentId ? await this.lookup.patientOf(residentId) : undefined;
    return patient && personOf(patient);
  }

  private async maySendFor(residentId: string, claimedId: string | undefined): Promise<boolean> {
    // The sender's right to the claimed resident was checked when the report was received.
    return residentId === claimedId || (await this.limits.residentsWithin('lab-report:write', [residentId])).size > 0;
  }
}

const textIn = (value: unknown): string =>
  [value]
    .flat()
    .filter((part) => typeof part === 'string')
    .join(' ');

function personOf(patient: Resource): Person {
  return {
    id: canonicalId(String(patient.id)),
    names: objectsIn(patient.name).map(({ given, family }) => ({ given: textIn(given), family: textIn(family) })),
    identifiers: objectsIn(patient.identifier).flatMap(({ value }) => textIn(value) || []),
    birthDate: textIn(patient.birthDate) || undefined,
    gender: textIn(patient.gender),
    isDeceased: Boolean(patient.deceasedBoolean ?? patient.deceasedDateTime),
  };
}
