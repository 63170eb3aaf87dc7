import type { JsonObject } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { decimalIn, type Filters, textOf, toArray } from '../../engine/values.js';
import type { Identifier } from '../../engine/transaction/entry-key.js';
import { allergiesIn } from './allergies.js';
import {
  addressIn,
  codeIn,
  conceptIn,
  contactPointIn,
  dateTimeIn,
  locationIn,
  nameIn,
  nameOf,
  periodOf,
  practitionerIn,
  termOf,
} from './datatypes.js';
import { doseOf, dosagesOf, givenStatusIn, routeIn } from './dosage.js';
import { Field } from './field.js';
import { groupsOf, type Order, type Result } from './groups.js';
import {
  authorityIn,
  entityIdentifier,
  extendedIdentifier,
  identifierOf,
  matchingIdentifiers,
  tableWith,
} from './identifiers.js';
import { mixtureOf } from './mixture.js';
import { orderRecordedIn, recordedIn } from './recorded.js';
import { attachmentsIn, quantityOf, referenceRangeIn, valueOf } from './result-values.js';
import { messageIn } from './segment-filters.js';
import { Segment } from './segment.js';
import { INTERPRETATIONS, VITAL_SIGNS } from './tables.js';

const INTERPRETATION = 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation';

const fieldIn = (value: unknown): Field | undefined => (value instanceof Field ? value : undefined);
const segmentsIn = (value: unknown): Segment[] => toArray(value).filter((one) => one instanceof Segment);

type Reader = (field: Field, option?: string) => unknown;

const first =
  (read: Reader): Filters[string] =>
  (value, option) => {
    const field = fieldIn(value)?.Repeats[0];
    return field && read(field, textOf(option) || undefined);
  };

/** Applies a reader to every repeat of a field, or of a list of fields. */
const each =
  (read: Reader): Filters[string] =>
  (value, option) =>
    toArray(value)
      .flatMap((one) => fieldIn(one)?.Repeats ?? [])
      .flatMap((field) => read(field, textOf(option) || undefined) ?? []);

function interpretationIn(field: Field): JsonObject {
  const code = field.text() ?? '';
  return INTERPRETATIONS.has(code)
    ? { coding: [{ system: INTERPRETATION, code }], text: field.text(2) }
    : conceptIn(field);
}

/** The flags of all the lines of a text. A normal line does not make the whole normal. */
function flagsIn(lines: Segment[]): JsonObject[] {
  const flags = lines.flatMap((line) => line.field(8)?.Repeats ?? []);
  const notable = flags.filter((flag) => lines.length === 1 || flag.text() !== 'N');
  return (notable.length > 0 ? notable : flags).map(interpretationIn);
}

/** Consecutive NTE are the lines of one comment. */
function notesIn(value: unknown): JsonObject[] {
  const text = segmentsIn(value).map((segment) => segment.field(3)?.Lines ?? '');
  return text.length > 0 ? [{ text: text.join('\n').trim() }] : [];
}

/** The paths to clear, from a list such as `8:gender 13:telecom:home`. */
function nullsIn(value: unknown, paths: unknown): string[] {
  const [segment] = segmentsIn(value);
  return [...textOf(paths).matchAll(/(\d+):(\S+)/g)].flatMap(([, number, path = '']) =>
    segment?.isNull(Number(number)) ? path : [],
  );
}

export const HL7_FILTERS: Filters = {
  v2_groups: (message) => groupsOf(messageIn(message)),
  /** This is Liquid's `default` for any number of fields. */
  v2_either: (...fields) => fields.find((one) => one instanceof Field),
  v2_nulls: nullsIn,
  v2_text: (value) => (value instanceof Field ? value.text() : textOf(value).trim() || undefined),
  v2_code: (value, table) => codeIn(textOf(table), value instanceof Field ? value.text() : textOf(value)),
  v2_time: (value, rule) => dateTimeIn(fieldIn(value), rule === 'vital'),
  v2_instant(value) {
    const time = dateTimeIn(fieldIn(value));
    return time?.includes('T') ? time : undefined;
  },
  v2_period: (from, to, rule) => periodOf(fieldIn(from), fieldIn(to), rule === 'vital'),
  v2_concept: first(conceptIn),
  v2_concepts: each(conceptIn),
  v2_coding: first((field, table = '') => ({
    system: tableWith(table, field.text() ?? ''),
    code: field.text()?.replace(/\s+/g, ' '),
  })),
  v2_identifiers: each(extendedIdentifier),
  v2_entity: first(entityIdentifier),
  /** Some senders leave a document's EI empty but for its third component. */
  v2_document: first((field) => entityIdentifier(field) ?? identifierOf(field.text(3), authorityIn(field.part(2)))),
  v2_matching: (identifiers) => matchingIdentifiers(toArray(identifiers) as Identifier[]),
  v2_names: each((field) => nameIn(field)),
  v2_addresses: each(addressIn),
  v2_telecoms: each(contactPointIn),
  v2_practitioners: each(practitionerIn),
  v2_location: first(locationIn),
  v2_quantity: first((field) => {
    const amount = decimalIn(field.text() ?? '');
    return amount === undefined ? undefined : quantityOf(amount, field.part(2));
  }),
  v2_notes: notesIn,
  v2_value: (segments) => valueOf(segmentsIn(segments)),
  v2_range: (segment) => segmentsIn(segment).flatMap((one) => referenceRangeIn(one) ?? []),
  v2_interpretations: each(interpretationIn),
  v2_is_vital_sign: first((field) => VITAL_SIGNS.has(field.text(1) ?? '') || VITAL_SIGNS.has(field.text(4) ?? '')),
  v2_term: first(termOf),
  v2_name: first(nameOf),
  v2_concept_of: (value, method) => first((field) => conceptIn(field, undefined, fieldIn(method)?.text()))(value),
  /** This filter is for a field with site-defined codes, whose text may be more useful than its code. */
  v2_coded: first((field, table = '') => codeIn(table, field.text(2)) ?? codeIn(table, field.text(1))),
  /** Returns one spelling of a time, whatever its precision and offset, for use in a key. */
  v2_moment(value) {
    const time = dateTimeIn(fieldIn(value));
    return time?.includes('T') ? new Date(time).toISOString() : time;
  },
  v2_recorded: (...fields) => recordedIn(fields.map(fieldIn)),
  v2_order_recorded: (transaction, sending) => orderRecordedIn(fieldIn(transaction), fieldIn(sending)),
  v2_flags: (segments) => flagsIn(segmentsIn(segments)),
  v2_allergies: (segments) => allergiesIn(segmentsIn(segments)),
  v2_attachments: (results) => attachmentsIn(toArray(results) as Result[]),
  v2_dosages: (order) => dosagesOf(order as Order),
  v2_mixture: (segments, drug) => mixtureOf(segmentsIn(segments), fieldIn(drug)),
  v2_dose: (low, high, unit) => doseOf(fieldIn(low), fieldIn(high), fieldIn(unit)),
  v2_route: (segment) => segmentsIn(segment).map(routeIn)[0],
  v2_given_status: (segment) => segmentsIn(segment).map(givenStatusIn)[0],
  v2_authority: () => conversion().authority,
};
