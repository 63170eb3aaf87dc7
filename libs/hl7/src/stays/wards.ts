import { type Field, Segment } from '#mapper';
import { Sender } from '../sender/sender.entity.js';

/** Where a message says that the patient is. */
export interface Place {
  /** The ward's name for warnings. It is absent if the message names no ward. */
  name?: string;
  /** The organization is absent if the ward is not mapped. */
  organization_id?: string;
  /** True if the code is mapped with no facility, and the message names a facility that is not the sender's own. */
  isDoubtful?: boolean;
}

/** A facility is an HD, which has a local name, a universal id or both. */
const namesOf = (facility: Field | undefined): string[] =>
  [1, 2].flatMap((part) => facility?.text(part)?.toUpperCase() ?? []);

/** Many sites have a "Ward A", so a ward is known by its code together with its facility. */
export function placeOf(location: Field | undefined, header: Segment | undefined, { wards, authority }: Sender): Place {
  const code = location?.part(1)?.text();
  if (!code) return {};
  const given = namesOf(location?.part(4));
  const sending = namesOf(header?.field(4));
  const own = [...sending, ...namesOf(header?.field(6)), authority?.toUpperCase()];
  const alike = wards.filter((ward) => ward.code.toUpperCase() === code.toUpperCase());
  const named = alike.find(
    ({ facility }) => facility && (given.length > 0 ? given : sending).includes(facility.toUpperCase()),
  );
  const unnamed = alike.find(({ facility }) => !facility);
  const ward = named ?? (given.length === 0 || given.some((name) => own.includes(name)) ? unnamed : undefined);
  if (ward) return { name: code, organization_id: ward.organization_id };
  const [facility] = [...given, ...sending];
  return { name: alike.length > 0 && facility ? `${code} of ${facility}` : code, isDoubtful: unnamed !== undefined };
}
