import { hash } from 'node:crypto';
import type { XmlElement } from './xml.js';
import { type EntryKey, type Identifier, keyByIdentifiers, keyByParts } from '../../engine/transaction/entry-key.js';
import { plainConceptIn, plainSubstanceIn } from './concepts.js';
import { perDocument } from './document.js';
import { courseOf } from './dosage.js';
import { all, attribute, descendantsOf, first, templatesOf } from './elements.js';
import { identifiersIn, isSpecific, tokenOf } from './identifiers.js';
import { wordsIn } from './narrative.js';

const INDICATION = '19';
const STATES = ['Condition', 'AllergyIntolerance', 'MedicationStatement', 'MedicationRequest', 'CareTeam'];

export interface StatementKey extends EntryKey {
  /** All the identifiers that the resource gets. */
  identifiers: Identifier[];
  /** Whether the document has said the same before, so that its entry is in the Bundle already. */
  isRepeat: boolean;
}

/** Returns the start as it was written, so that a key does not depend on the assumed zone. */
function startOf(statement: unknown): string {
  const time = courseOf(statement);
  return attribute(time, 'value') ?? attribute(time, 'low.value') ?? attribute(time, 'center.value') ?? '';
}

/** The drug, allergen, problem or test that a statement is about. */
function topicOf(statement: XmlElement, isState: boolean): string {
  const state = (): ReturnType<typeof plainConceptIn> =>
    plainSubstanceIn(allergenOf(statement)) ?? plainConceptIn(statement.value);
  const concept =
    plainSubstanceIn(first(statement, 'consumable.manufacturedProduct.manufacturedMaterial')) ??
    (isState ? state() : undefined) ??
    plainConceptIn(statement.code);
  return concept?.coding[0]?.code ?? concept?.text ?? wordsIn(statement, 'text') ?? '';
}

export const allergenOf = (statement: unknown): XmlElement | undefined =>
  first(
    all(statement, 'participant').filter(({ typeCode = 'CSM' }) => typeCode === 'CSM'),
    'participantRole.playingEntity',
  );

const idOf = (statement: XmlElement): string => identifiersIn(statement.id).map(tokenOf)[0] ?? '';

function addTo(sets: Map<string, Set<string>>, name: string, item: string): void {
  sets.set(name, (sets.get(name) ?? new Set<string>()).add(item));
}

/** The starts of each id and topic, and the visits of each encounter id. More than one means that the id is reused. */
const uses = perDocument(({ entries }) => {
  const starts = new Map<string, Set<string>>();
  const visits = new Map<string, Set<string>>();
  const listed = [...entries.values()].flat();
  for (const one of descendantsOf(listed))
    if (one.id && one.statusCode && !templatesOf(one).includes(INDICATION))
      addTo(starts, idOf(one) + topicOf(one, true), startOf(one));
  for (const visit of all(listed, 'encounter'))
    for (const id of identifiersIn(visit.id)) addTo(visits, tokenOf(id), startOf(visit) + topicOf(visit, false));
  return { starts, visits };
});
const given = perDocument(() => new Map<string, StatementKey>());
const visitsById = perDocument(() => new Map<string, StatementKey>());

/** Returns the statements' content, without their references into the narrative. */
function contentOf(statements: XmlElement[]): string {
  const said = statements.map(({ text, ...rest }) => [rest, wordsIn(text)]);
  const text = JSON.stringify(said, (name, value: unknown) =>
    name === 'reference' ? wordsIn({ reference: value }) : name === 'templateId' || name === 'ID' ? undefined : value,
  );
  return hash('sha256', text);
}

/**
 * Senders reuse ids, so an id counts only together with its topic. An event also needs its time. A state does not, as
 * its onset may be learnt later, unless nothing else tells it apart.
 * @param statements There are several if they make one resource together.
 * @param context Other values that tell the resource apart, such as the time of its organizer.
 */
export function statementKey(
  type: string,
  statements: XmlElement[],
  patient: EntryKey,
  context: string[],
): StatementKey {
  const [statement = {}] = statements;
  const isState = STATES.includes(type);
  const id = idOf(statement);
  const topic = topicOf(statement, isState);
  const needsStart =
    !isState || !identifiersIn(statement.id).some(isSpecific) || (uses().starts.get(id + topic)?.size ?? 0) > 1;
  const parts = [id, topic, needsStart ? startOf(statement) : '', ...context];
  const content = JSON.stringify([type, parts, contentOf(statements)]);
  const earlier = given().get(content);
  if (earlier) return { ...earlier, isRepeat: true };
  const key = keyByParts(type, parts, patient, true);
  const own = type === 'Encounter' ? [] : identifiersIn(all(statements, 'id'));
  const made = { ...key, identifiers: [...own, key.identifier ?? {}], isRepeat: false };
  given().set(content, made);
  return made;
}

/** The visit of this document that has one of the ids. */
export const knownVisit = (ids: unknown): StatementKey | undefined =>
  identifiersIn(ids)
    .map((id) => visitsById().get(tokenOf(id)))
    .find(Boolean);

/**
 * Keys a visit by its number alone, as HL7 v2 does. A number shared by several visits would match them all, and is left
 * out.
 */
export function visitKey(visit: XmlElement, patient: EntryKey): StatementKey {
  const known = knownVisit(visit.id);
  if (known) return { ...known, isRepeat: true };
  const identifiers = identifiersIn(visit.id).filter(
    (id) => isSpecific(id) && (uses().visits.get(tokenOf(id))?.size ?? 0) < 2,
  );
  if (identifiers.length === 0) return statementKey('Encounter', [visit], patient, []);
  const key = { ...keyByIdentifiers('Encounter', identifiers, patient), identifiers, isRepeat: false };
  for (const id of identifiers) visitsById().set(tokenOf(id), key);
  return key;
}
