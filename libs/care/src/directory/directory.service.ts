import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import { type ListedResident, ResidentDirectory, type StaffMember } from '#platform';
import { Twins } from '#record';
import { fold } from '#text';
import { IdentityRules } from '../resident/identity.rules.js';
import { ResidentLookupService } from '../resident/resident-lookup.service.js';
import { NNI_LENGTH, type ResidentCriteria } from '../resident/resident.dto.js';
import type { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { patientIdOf } from '../resident/resident.twin.js';

/** Words are limited, as each costs two searches. */
const MAX_WORDS = 4;

@Injectable()
export class DirectoryService extends ResidentDirectory {
  constructor(
    private readonly residents: ResidentRepository,
    private readonly numbers: ResidentLookupService,
    private readonly rules: IdentityRules,
    private readonly twins: Twins,
    private readonly database: Database,
  ) {
    super();
    twins.register('Practitioner', { route: (id) => `/v2/user/${id}` });
  }

  async find(id: string): Promise<ListedResident | undefined> {
    const resident = await this.residents.find(id);
    return resident?.merged_into === null ? listed(resident) : undefined;
  }

  async search(text: string, limit: number): Promise<ListedResident[]> {
    const byName = namesIn(text);
    const nni = this.rules.canonicalNni(text.slice(0, NNI_LENGTH));
    const found = new Map<string, Resident>();
    for (const criteria of byName.length > 0 ? [{ nni }, ...byName] : [{}]) {
      for (const resident of (await this.residents.search(criteria, { limit })).items) found.set(resident.id, resident);
    }
    return [...found.values()].slice(0, limit).map(listed);
  }

  async identify({ id, nni = '' }: { id?: string; nni?: string }): Promise<string | undefined> {
    const found = id ?? (await this.numbers.holderOf(this.rules.canonicalNni(nni)));
    if (found === undefined) return undefined;
    // Without the lock, an erasure could miss what the caller goes on to store.
    await this.residents.lock(found);
    const resident = await this.residents.findEvenIfDeleted(found);
    if (resident?.merged_into) return this.identify({ id: resident.merged_into });
    return resident?.deleted_at === null ? found : undefined;
  }

  hasEncounter({ id }: ListedResident, encounterId: string): Promise<boolean> {
    return this.twins.isAbout(`Encounter/${encounterId}`, id);
  }

  async publishPractitioner({ id, username, firstname, lastname }: StaffMember): Promise<void> {
    await this.database.lock(`practitioner:${id}`);
    await this.twins.put({
      resourceType: 'Practitioner',
      id,
      identifier: [{ system: 'urn:rai-api:user', value: id }],
      name: [{ family: lastname ?? username, given: firstname ? [firstname] : undefined }],
    });
  }
}

/** Every way to read the words as one name or as both, in either order: a name may have several words. */
function namesIn(text: string): ResidentCriteria[] {
  const words = text
    .split(/[\s,]+/)
    .filter((word) => /[\p{L}\p{N}]/u.test(fold(word)))
    .slice(0, MAX_WORDS);
  return words.flatMap((_, index) => {
    const one = words.slice(0, index + 1).join(' ');
    const other = words.slice(index + 1).join(' ') || undefined;
    return [
      { lastname: one, firstname: other },
      { firstname: one, lastname: other },
    ];
  });
}

function listed(resident: Resident): ListedResident {
  const { id, firstname, lastname, birth_date } = resident;
  return {
    id,
    patientId: patientIdOf(resident),
    name: [lastname, firstname].filter(Boolean).join(', '),
    birthDate: birth_date,
  };
}
