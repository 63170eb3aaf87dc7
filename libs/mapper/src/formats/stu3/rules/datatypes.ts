import { objectsIn } from '#fhir';
import { conversion } from '../../../engine/conversion.js';
import type { Draft, Rules } from '../draft.js';
import { ABSENT, CHOICE } from '../terms.js';

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const CURRENCIES = 'urn:iso:std:iso:4217';

/** In STU3, Money was a Quantity. */
function toCurrency(money: Draft): void {
  const { system = CURRENCIES, code, unit } = money.fields;
  const name = code === undefined ? 'unit' : 'code';
  const currency = code ?? unit;
  if (system !== CURRENCIES || typeof currency !== 'string' || !/^[A-Z]{3}$/.test(currency)) return;
  money.consume('system');
  if (unit === code) money.consume('unit');
  money.move(name, 'currency');
}

/** Repairs errors that HL7's own STU3 examples have, and that R4's validation refuses. */
function mendNarrative({ fields }: Draft): void {
  if (typeof fields.div !== 'string') return;
  const isBlank = !fields.div.includes('<img') && !fields.div.replace(/<[^<>]*>/g, '').trim();
  const div = isBlank ? `<div ${XHTML}>No narrative.</div>` : fields.div.replace(/^\s*<div>/, `<div ${XHTML}>`);
  if (div !== fields.div) conversion().warn('Narrative.div is blank or lacks its namespace: it is mended.');
  Object.assign(fields, { div }, isBlank && { status: 'empty' });
}

export const DATATYPES: Rules = {
  Narrative: { edit: mendNarrative },
  Money: { edit: toCurrency, kept: { system: 'uri', code: 'code', comparator: 'code' }, modifiers: ['comparator'] },
  Dosage: { moved: { 'dose[x]': 'doseAndRate.dose[x]', 'rate[x]': 'doseAndRate.rate[x]' } },
  Signature: { moved: { 'who[x]': 'who', 'onBehalfOf[x]': 'onBehalfOf', contentType: 'sigFormat', blob: 'data' } },
  TriggerDefinition: {
    moved: { eventName: 'name', 'eventTiming[x]': 'timing[x]', eventData: 'data' },
    edit(trigger) {
      // R4 requires what goes with the type (trd-3).
      const type = String(trigger.fields.type);
      if (type === 'named-event') trigger.assume('name', ABSENT);
      if (type === 'periodic' && !trigger.spelling('timing')) trigger.assume('timingTiming', ABSENT);
      if (type.startsWith('data-')) trigger.assume('data', { type: 'Any' });
    },
  },
  'DataRequirement.codeFilter': {
    moved: { valueSetReference: 'valueSet', valueCoding: 'code' },
    edit(filter) {
      // The string may be a value set's name, which is not a canonical URL.
      if (/^\S+:\S+$/.test(String(filter.fields.valueSetString))) filter.move('valueSetString', 'valueSet');
      filter.add('code', ...filter.take('valueCode').map(({ value, extras }) => ({ code: value, _code: extras })));
      filter.add('code', ...objectsIn(filter.fields.valueCodeableConcept).flatMap(({ coding }) => objectsIn(coding)));
    },
    kept: { 'valueSet[x]': CHOICE, 'value[x]': CHOICE },
  },
};
