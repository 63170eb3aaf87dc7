import { isJsonObject } from '#fhir';
import type { XmlElement } from './xml.js';
import { type Filters, namedIn, textOf, toArray } from '../../engine/values.js';
import { isBackwards } from '../../engine/time/timestamp.js';
import type { EntryKey, Identifier } from '../../engine/transaction/entry-key.js';
import { bodyAttachment, originalAttachment } from './attachments.js';
import { conceptIn, substanceIn } from './concepts.js';
import { addressIn, displayOf, nameIn, telecomIn } from './demographics.js';
import { courseOf, dosageIn } from './dosage.js';
import { all, attribute, first, related } from './elements.js';
import { findingsOf } from './findings.js';
import { identifiersIn, recordNumbers } from './identifiers.js';
import { allergenOf, knownVisit, statementKey, visitKey } from './keys.js';
import { medicationStatusOf } from './medication-status.js';
import { wordsIn } from './narrative.js';
import { organizationIn, practitionerIn } from './parties.js';
import { noAllergyIn, saysNothing } from './placeholders.js';
import { certaintyOf, isDenied } from './qualifiers.js';
import { reactionsOf, severityOf } from './reactions.js';
import { readingsIn } from './readings.js';
import { diagnosesOf, directivesOf, entriesOf } from './sections.js';
import { codeIn } from './tables.js';
import { earliestIn, periodIn, timeIn, whenIn } from './times.js';
import { quantityIn, referenceRangesIn, valueIn } from './values.js';
import { warnAt } from './warnings.js';

type Reader = (element: XmlElement, option?: string) => unknown;

/** Reads every element at a path, and leaves out the empty ones. */
const each =
  (read: Reader) =>
  (holder: unknown, path?: unknown, option?: unknown): unknown[] =>
    all(holder, textOf(path)).flatMap((element) => read(element, textOf(option) || undefined) ?? []);

/** Stops at the first element that has a value, as reading may add a resource or a warning. */
const one =
  (read: Reader): Filters[string] =>
  (holder, path, option) => {
    for (const element of all(holder, textOf(path))) {
      const value = read(element, textOf(option) || undefined);
      if (value !== undefined) return value;
    }
    return undefined;
  };

function ownerIn(patient: unknown): EntryKey {
  if (!isJsonObject(patient) || typeof patient.url !== 'string')
    throw new Error("This filter needs the patient's key.");
  return patient as unknown as EntryKey;
}

function keyOf(statements: unknown, type: unknown, ...parameters: unknown[]): EntryKey {
  const [{ patient }, context] = namedIn(parameters, 'patient');
  const owner = ownerIn(patient);
  return type === 'Encounter'
    ? visitKey(first(statements) ?? {}, owner)
    : statementKey(textOf(type), all(statements), owner, context.map(textOf));
}

export const MAPPING_FILTERS: Filters = {
  cda_entries: (kind) => entriesOf(textOf(kind)),
  cda_diagnoses: (visit) => diagnosesOf(related(visit, '80', '29308-4')),
  cda_directives: directivesOf,
  cda_readings: (holders) => readingsIn([...all(holders), { observation: all(holders, 'statement') }]),
  cda_all: (holder, path) => all(holder, textOf(path)),
  cda_attribute: (holder, path) => attribute(holder, textOf(path)),
  cda_related: (statement, ...marks) => related(statement, ...marks.map(textOf)),
  cda_negated: (statement, part) => isDenied(statement, part ? [textOf(part)] : undefined),
  cda_certainty: (statement) => certaintyOf(statement),
  cda_says_nothing: (words) => saysNothing(textOf(words)),
  cda_reactions: reactionsOf,
  cda_severity: severityOf,
  cda_no_allergy: noAllergyIn,
  cda_medication_status: (activity, written, isDose) => medicationStatusOf(activity, textOf(written), isDose === true),
  cda_findings: (patient, written) => findingsOf(ownerIn(patient), textOf(written)),
  cda_warn: (element, problem) => warnAt(element, textOf(problem)),
  cda_key: keyOf,
  cda_visit: (holder, path) => knownVisit(all(holder, textOf(path)))?.reference,
  cda_code: (code, table) => codeIn(textOf(table), textOf(code)),
  cda_text: one((element) => wordsIn(element)),
  cda_concept: one(conceptIn),
  cda_concepts: each(conceptIn),
  cda_substance: one((element) => substanceIn(element)),
  cda_allergen: (statement) => substanceIn(allergenOf(statement), false),
  cda_identifiers: each(identifiersIn),
  cda_matching: (identifiers) => recordNumbers(toArray(identifiers) as Identifier[]),
  cda_time: one(timeIn),
  cda_period: one(periodIn),
  cda_when: one(whenIn),
  cda_earliest: (holder, path) => earliestIn(all(holder, textOf(path))),
  cda_before: (time, other) => Boolean(time && other) && isBackwards(textOf(other), textOf(time)),
  cda_quantity: one((element) => quantityIn(element)),
  cda_value: valueIn,
  cda_ranges: referenceRangesIn,
  cda_course: courseOf,
  cda_dosage: dosageIn,
  cda_notes: (statement) => related(statement, '64', '48767-8').map((comment) => ({ text: wordsIn(comment, 'text') })),
  cda_names: each(nameIn),
  cda_display: one(displayOf),
  cda_addresses: each(addressIn),
  cda_telecoms: each(telecomIn),
  cda_practitioner: one(practitionerIn),
  cda_practitioners: each(practitionerIn),
  cda_organization: one(organizationIn),
  cda_original: () => originalAttachment(),
  cda_attachment: one(bodyAttachment),
};
