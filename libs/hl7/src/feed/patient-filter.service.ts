import { Injectable } from '@nestjs/common';
import { patientSearchOf, survivorOf } from '#convert';
import { compare, isJsonObject, type JsonObject, linkSitesOf, type Resource } from '#fhir';
import { type Message, Segment } from '#mapper';
import { isDay } from '#platform';
import { demographicsOf, parseQuery, resourceOf, SearchService } from '#record';
import { Sender } from '../sender/sender.entity.js';
import { type Place, placeOf } from '../stays/wards.js';

const MAX_BORN_THAT_DAY = 200;

export interface Filtered {
  /** The list is empty if none of the message's patients is ours. */
  entries: JsonObject[];
  warnings: string[];
  /** Why a person should look at a message that was left out. Its text is then kept, so that it can be replayed. */
  doubt?: string;
}

/** Drops other patients from a hospital's feed. It keeps residents, and anyone who is in a mapped ward. */
@Injectable()
export class PatientFilterService {
  constructor(private readonly search: SearchService) {}

  async filter(entries: JsonObject[], message: Message, sender: Sender): Promise<Filtered> {
    const patients = entries.filter((entry) => patientSearchOf(entry) && !survivorOf(entry, entries));
    const places = placesIn(message, sender);
    const strangers: JsonObject[] = [];
    let doubt: string | undefined;
    for (const [index, patient] of patients.entries()) {
      // A sender's own template may list its Patients in another order.
      const own = places.length === patients.length ? places.slice(index, index + 1) : places;
      const numbers = [patient, ...entries.filter((entry) => survivorOf(entry, entries) === patient)];
      if (own.some(({ organization_id }) => organization_id) || (await this.findsResident(numbers))) continue;
      strangers.push(patient);
      doubt ??= await this.doubtAbout(patient.resource as Resource, own);
    }
    if (strangers.length === 0) return { entries, warnings: [] };
    if (strangers.length === patients.length)
      return {
        entries: [],
        warnings: ['The patient is no resident and is in no mapped ward, so the message was not stored.'],
        doubt,
      };
    const warning = `${strangers.length} of its ${patients.length} patients are no residents and are in no mapped ward, and were left out.`;
    return { entries: without(strangers, entries), warnings: [warning], doubt };
  }

  private async findsResident(entries: JsonObject[]): Promise<boolean> {
    for (const entry of entries)
      if ((await this.search.matching('Patient', parseQuery(patientSearchOf(entry) ?? ''), 1)).length > 0) return true;
    return false;
  }

  private async doubtAbout(patient: Resource, places: Place[]): Promise<string | undefined> {
    const ward = places.find(({ isDoubtful }) => isDoubtful);
    if (ward)
      return `If the ward ${ward.name} is yours, give it its facility in the sender's wards, and replay the message.`;
    const sent = demographicsOf(patient);
    if (!sent.birthDate || !isDay(sent.birthDate)) return undefined;
    const born = await this.search.matching('Patient', [['birthdate', sent.birthDate]], MAX_BORN_THAT_DAY);
    const alike = born.find((row) => {
      const { differences, agreements } = compare(sent, demographicsOf(resourceOf(row)));
      return differences.length === 0 && agreements.includes('given name') && agreements.includes('family name');
    });
    return (
      alike &&
      `${alike.reference} has the same name and birth date. If that is the patient, add the identifier to them, and replay the message.`
    );
  }
}

/** Returns for each PID the place in the PV1 that follows it. */
function placesIn(message: Message, sender: Sender): Place[] {
  const visits: (Segment | undefined)[] = [];
  for (const segment of message.Data) {
    if (segment.name === 'PID') visits.push(undefined);
    if (segment.name === 'PV1' && visits.length > 0) visits[visits.length - 1] ??= segment;
  }
  return visits.map((visit) => placeOf(visit?.field(3), message.first('MSH'), sender));
}

/** Removes the strangers' entries, and every entry that refers to a removed one. */
function without(strangers: JsonObject[], entries: JsonObject[]): JsonObject[] {
  const referrers = new Map<unknown, JsonObject[]>();
  for (const entry of entries)
    for (const { text } of isJsonObject(entry.resource) ? linkSitesOf(entry.resource as Resource) : [])
      referrers
        .set(text, referrers.get(text) ?? [])
        .get(text)
        ?.push(entry);
  const gone = new Set(strangers);
  for (const { fullUrl } of gone) for (const referrer of referrers.get(fullUrl) ?? []) gone.add(referrer);
  return entries.filter((entry) => !gone.has(entry));
}
