import type { JsonObject } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { keyByParts, share } from '../../engine/transaction/entry-key.js';
import { codeIn, conceptIn, wordsOf } from './datatypes.js';
import { amountText, doseOf } from './dosage.js';
import type { Field } from './field.js';
import type { Segment } from './segment.js';

/**
 * The Medication of a compound or an infusion, from its RXC. It is known by all that it holds, so a changed recipe is
 * another Medication. The reference's display lists the components, for a reader who does not follow it.
 */
export function mixtureOf(segments: Segment[], drug: Field | undefined): JsonObject | undefined {
  const components = segments.filter((RXC) => {
    if (!RXC.field(2)) conversion().warn('RXC-2 names no component, so the segment was left out.');
    return RXC.field(2);
  });
  if (components.length === 0) return undefined;
  const recipe = components.map(textOf).join(' + ');
  const display = drug ? `${wordsOf(drug)}: ${recipe}` : recipe;
  const elements = { code: { ...(drug && conceptIn(drug)), text: display }, ingredient: components.map(ingredientOf) };
  const key = keyByParts('Medication', [JSON.stringify(elements)]);
  return { ...share(key, { identifier: [key.identifier], ...elements }), display };
}

function textOf(RXC: Segment): string {
  const strength = amountText(RXC.field(5), RXC.field(6));
  const details = [codeIn('componentRole', RXC.raw(1)), strength && `strength ${strength}`].filter(Boolean);
  const amount = amountText(RXC.field(3), RXC.field(4));
  return [wordsOf(RXC.field(2)), amount, details.length > 0 && `(${details.join(', ')})`].filter(Boolean).join(' ');
}

/** The amount is for one whole mixture, such as a bag. */
function ingredientOf(RXC: Segment): JsonObject {
  const item = RXC.field(2);
  const { doseQuantity: numerator } = doseOf(RXC.field(3), undefined, RXC.field(4));
  return {
    itemCodeableConcept: item && conceptIn(item),
    strength: numerator && { numerator, denominator: { value: 1 } },
  };
}
