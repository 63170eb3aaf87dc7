export interface ListedResident {
  id: string;
  patientId: string;
  name: string;
  birthDate: string | null;
}

export interface StaffMember {
  id: string;
  username: string;
  firstname: string | null;
  lastname: string | null;
}

/** The resident lookups that sign-in needs. `care` provides them, as lower libraries cannot import it. */
export abstract class ResidentDirectory {
  /** Finds a resident within the caller's reach. */
  abstract find(id: string): Promise<ListedResident | undefined>;

  /** Searches residents within the caller's reach, by the start of a name or a whole national identifier. */
  abstract search(text: string, limit: number): Promise<ListedResident[]>;

  /** The id of any resident, in reach or not, for emergency access. */
  abstract identify(known: { id?: string; nni?: string }): Promise<string | undefined>;

  abstract hasEncounter(resident: ListedResident, encounterId: string): Promise<boolean>;

  /** Creates or updates the Practitioner that represents a user in SMART's `fhirUser`. */
  abstract publishPractitioner(user: StaffMember): Promise<void>;
}
