import type { Conformance, Resource } from '#fhir';
import { isObject, validated, writableIn } from '#http';
import { Invalid } from '#platform';
import { definitionErrors } from './definition-errors.js';
import { InstrumentDefinition } from './definition.dto.js';
import { fromQuestionnaire } from './from-questionnaire.js';
import { InstrumentDto, QuestionnaireUpload } from './instrument.dto.js';

/** Reads and validates an upload in any of its forms, and fills in the defaults so that definitions can be compared. */
export function definitionIn(body: unknown, conformance: Conformance): InstrumentDefinition {
  const definition = validated(InstrumentDefinition, inOwnForm(body, conformance));
  const errors = definitionErrors(definition);
  if (errors.length > 0) throw new Invalid(errors);
  return withDefaults(definition);
}

export function withDefaults(definition: InstrumentDefinition): InstrumentDefinition {
  const { description = null, reassess_days = null, rules = [], edits = [], scales = [], flags = [] } = definition;
  const whole = { ...definition, description, reassess_days, rules, edits, scales, flags };
  return JSON.parse(JSON.stringify(whole)) as InstrumentDefinition;
}

function inOwnForm(body: unknown, conformance: Conformance): unknown {
  if (!isObject(body)) return body;
  if ('resourceType' in body) return fromQuestionnaire(body as Resource, conformance);
  if (!isObject(body.questionnaire)) return writableIn(body, InstrumentDto, InstrumentDefinition);
  const { questionnaire: _, rules = [], ...logic } = validated(QuestionnaireUpload, { ...body, questionnaire: {} });
  const converted = fromQuestionnaire(body.questionnaire as Resource, conformance, logic.scales);
  return { ...converted, ...logic, rules: [...(converted.rules ?? []), ...rules] };
}
