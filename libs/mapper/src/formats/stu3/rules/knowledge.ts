import { isJsonObject, objectsIn } from '#fhir';
import type { Draft, Rule, Rules } from '../draft.js';
import { typeInR4 } from '../names.js';
import { ABSENT, CHOICE } from '../terms.js';
import { REQUEST_STATUS } from './requests.js';

/** R4 defines requests only. */
const ACTIVITY_KINDS = [
  ...['Appointment', 'AppointmentResponse', 'CarePlan', 'Claim', 'CommunicationRequest', 'Contract', 'DeviceRequest'],
  ...['EnrollmentRequest', 'ImmunizationRecommendation', 'MedicationRequest', 'NutritionOrder', 'ServiceRequest'],
  ...['SupplyRequest', 'Task', 'VisionPrescription'],
];
const ROLES = ['author', 'editor', 'reviewer', 'endorser'];

/** R4 has a list of contacts for each kind of contributor. */
function sortContributors(artifact: Draft): void {
  const richer = artifact.take('contributor').filter(({ value }) => {
    if (!isJsonObject(value) || !ROLES.includes(value.type as string)) return true;
    const { type, name, contact, ...rest } = value;
    const contacts = objectsIn(contact);
    artifact.add(type as string, { name, telecom: contacts.flatMap(({ telecom }) => objectsIn(telecom)) });
    return Object.keys(rest).length > 0 || contacts.some((one) => Object.keys(one).join() !== 'telecom');
  });
  artifact.keep('contributor', { items: richer, type: 'Contributor' });
}

const EXPRESSION: Rule = {
  edit(holder) {
    // R4's Expression must have a text, so without one the other two become extensions.
    if (typeof holder.fields.expression !== 'string') return;
    holder.move('expression', 'expression.expression');
    holder.move('language', 'expression.language');
    holder.move('description', 'expression.description');
  },
};

function toOperator(condition: Draft): void {
  const answer = condition.spelling('answer');
  if (!answer && condition.has('hasAnswer')) {
    condition.move('hasAnswer', 'answerBoolean');
    condition.fields.operator = 'exists';
    return;
  }
  condition.fields.operator ??= '=';
  if (answer === 'answerUri') condition.move(answer, 'answerString');
  if (answer !== 'answerAttachment') return;
  condition.keep(answer, { isModifier: true });
  Object.assign(condition.fields, { operator: 'exists', answerBoolean: true });
}

function upgradeQuestion(item: Draft): void {
  // HL7's own STU3 examples leave the linkId out of display items.
  item.each(
    'item',
    (child, index) => {
      if (child.fields.type === 'display') child.assume('linkId', `${String(item.fields.linkId)}-display-${index + 1}`);
    },
    item.path,
  );
  // In STU3, any one condition enables an item.
  if (objectsIn(item.fields.enableWhen).length > 1) item.fields.enableBehavior ??= 'any';
  const initial = item.spelling('initial');
  if (!initial) return;
  if (!item.has('answerOption')) return item.move('initial[x]', 'initial.value[x]');
  // Beside options, R4 marks the initial one instead.
  const identity = (value: unknown): string => JSON.stringify(isJsonObject(value) ? [value.system, value.code] : value);
  item.fields.answerOption = objectsIn(item.fields.answerOption).map((option) =>
    identity(option[initial.replace('initial', 'value')]) === identity(item.fields[initial])
      ? { ...option, initialSelected: true }
      : option,
  );
}

const POPULATION: Rule = { moved: { patients: 'subjectResults' }, kept: { identifier: 'Identifier' } };

/** Readers find a group by this name, for which R4 has only a code. */
function nameByIdentifier(group: Draft): void {
  const { identifier } = group.fields;
  if (isJsonObject(identifier) && identifier.value) group.fields.code ??= { text: identifier.value };
}

export const KNOWLEDGE: Rules = {
  Library: { edit: sortContributors },
  PlanDefinition: { edit: sortContributors },
  'PlanDefinition.action': {
    moved: { label: 'prefix', triggerDefinition: 'trigger', definition: 'definitionCanonical' },
  },
  'PlanDefinition.action.condition': EXPRESSION,
  'PlanDefinition.action.dynamicValue': EXPRESSION,
  ActivityDefinition: {
    edit(activity) {
      sortContributors(activity);
      const { kind } = activity.fields;
      if (typeof kind === 'string' && !ACTIVITY_KINDS.includes(typeInR4(kind))) activity.keep('kind', { type: 'code' });
      else if (typeof kind === 'string') activity.fields.kind = typeInR4(kind);
    },
  },
  'ActivityDefinition.dynamicValue': { ...EXPRESSION, assumed: { path: ABSENT, expression: ABSENT } },
  Expression: {
    edit(expression) {
      if (!expression.has('reference')) expression.assume('expression', ABSENT);
    },
    assumed: { language: 'text/cql' },
  },
  RequestGroup: {
    moved: { definition: 'instantiatesCanonical', context: 'encounter', reasonCodeableConcept: 'reasonCode' },
    codes: REQUEST_STATUS,
  },
  'RequestGroup.action': { moved: { label: 'prefix' } },
  'RequestGroup.action.condition': EXPRESSION,
  GuidanceResponse: {
    moved: {
      requestId: 'requestIdentifier.value',
      module: 'moduleCanonical',
      context: 'encounter',
      reasonCodeableConcept: 'reasonCode',
    },
  },
  MeasureReport: {
    moved: { patient: 'subject', reportingOrganization: 'reporter', evaluatedResources: 'evaluatedResource' },
    codes: { type: { 'patient-list': 'subject-list' } },
  },
  'MeasureReport.group': {
    moved: { measureScore: 'measureScore.value' },
    edit: nameByIdentifier,
    kept: { identifier: 'Identifier' },
  },
  'MeasureReport.group.population': POPULATION,
  'MeasureReport.group.stratifier': { edit: nameByIdentifier, kept: { identifier: 'Identifier' } },
  'MeasureReport.group.stratifier.stratum': { moved: { value: 'value.text', measureScore: 'measureScore.value' } },
  'MeasureReport.group.stratifier.stratum.population': POPULATION,
  Questionnaire: {},
  'Questionnaire.item': {
    moved: { options: 'answerValueSet', option: 'answerOption' },
    edit: upgradeQuestion,
    kept: { 'initial[x]': CHOICE },
  },
  'Questionnaire.item.enableWhen': { edit: toOperator, kept: { 'answer[x]': CHOICE } },
};
