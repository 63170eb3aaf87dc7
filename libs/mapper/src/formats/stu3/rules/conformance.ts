import { isJsonObject, type JsonObject, objectsIn } from '#fhir';
import { conversion } from '../../../engine/conversion.js';
import { toArray } from '../../../engine/values.js';
import type { Draft, Rule, Rules } from '../draft.js';
import { CORE } from '../extensions.js';
import { typeInR4, WITHDRAWN_TYPES } from '../names.js';
import { ABSENT, CHOICE, REFERENCE } from '../terms.js';

/** R4's list of versions is older than this technical correction. */
const VERSION = { fhirVersion: { '3.0.2': '3.0.1' } };

/** STU3 repeats a type for each profile, where R4 lists the profiles in one. */
function joinTypes(element: Draft): void {
  const types = new Map<unknown, JsonObject>();
  let isExact = true;
  for (const type of objectsIn(element.fields.type)) {
    const earlier = types.get(type.code);
    if (!earlier) {
      types.set(type.code, { ...type });
      continue;
    }
    const { code, profile, targetProfile, ...rest } = type;
    for (const [name, url] of Object.entries({ profile, targetProfile })) {
      // A type without a profile allows all.
      earlier[name] = earlier[name] && url ? [...new Set([...toArray(earlier[name]), url])] : undefined;
    }
    isExact &&= Object.keys(rest).every((key) => JSON.stringify(rest[key]) === JSON.stringify(earlier[key]));
  }
  if (!isExact) element.keep('type');
  if (types.size > 0) element.fields.type = [...types.values()];
}

const ELEMENT: Rule = {
  edit(element) {
    joinTypes(element);
    if (element.fields.isModifier === true) element.assume('isModifierReason', 'Not stated in STU3');
  },
  kept: {
    'type.code': 'uri',
    'type.profile': 'uri',
    'type.targetProfile': 'uri',
    'type.aggregation': 'code',
    'type.versioning': 'code',
    code: 'Coding',
    requirements: 'markdown',
    'defaultValue[x]': CHOICE,
  },
};

function upgradeContexts(definition: Draft): void {
  const type = definition.fields.contextType === 'extension' ? 'extension' : 'element';
  const contexts = definition
    .take('context')
    .map(({ value, extras }) =>
      isJsonObject(value) ? value : { type, expression: value === '*' ? 'Element' : value, _expression: extras },
    );
  if (contexts.length > 0) definition.consume('contextType');
  definition.add('context', ...contexts);
}

/** R4 has stricter invariants on what an element may say (sdf-8b, 9, 19 and 21 to 23). */
function upgradeElements(definition: Draft, view: string): void {
  const { url, derivation } = definition.fields;
  const allowsDefaults = derivation === 'specialization' && !String(url).startsWith(CORE);
  const edit = (element: Draft): void => {
    const { path, min, max, type } = element.fields;
    const defaultValue = element.spelling('defaultValue');
    if (defaultValue && !allowsDefaults) element.keep(defaultValue);
    if (!String(path).includes('.'))
      for (const name of ['sliceName', 'label', 'code', 'requirements']) element.keep(name);
    if (objectsIn(type).some(({ code }) => !code)) element.keep('type');
    if (view === 'snapshot') element.assume('base', { path, min, max });
  };
  definition.each(view, (elements) => elements.each('element', edit, 'ElementDefinition', ELEMENT));
}

/** Two types of STU3 are ServiceRequest, some are gone, and R4 describes a type once (cpb-9). */
function keepRepeatedTypes(rest: Draft): void {
  const seen = new Set<string>();
  const repeated = rest.take('resource').filter(({ value }) => {
    const type = typeInR4(isJsonObject(value) ? String(value.type) : '');
    if (seen.has(type) || WITHDRAWN_TYPES.has(type)) return true;
    seen.add(type);
    rest.add('resource', value);
    return false;
  });
  rest.keep('resource', { items: repeated });
}

/** R4 ties the parts of a statement to its kind. */
function matchKind(statement: Draft): void {
  const { kind } = statement.fields;
  if (kind === 'instance') statement.assume('implementation', ABSENT);
  if (kind === 'capability') statement.assume('software', ABSENT);
}

export const CONFORMANCE: Rules = {
  CapabilityStatement: { nearest: VERSION, edit: matchKind, kept: { acceptUnknown: 'code', profile: REFERENCE } },
  'CapabilityStatement.implementation': { assumed: { description: ABSENT } },
  'CapabilityStatement.software': { assumed: { name: ABSENT } },
  'CapabilityStatement.rest': {
    edit: keepRepeatedTypes,
    kept: { 'resource.type': 'code', 'resource.profile': REFERENCE },
  },
  'CapabilityStatement.rest.security': { kept: { 'certificate.type': 'code', 'certificate.blob': 'base64Binary' } },
  'CapabilityStatement.messaging': {
    kept: {
      'event.code': 'Coding',
      'event.category': 'code',
      'event.mode': 'code',
      'event.focus': 'code',
      'event.request': REFERENCE,
      'event.response': REFERENCE,
    },
  },
  ConceptMap: {
    moved: { sourceReference: 'sourceCanonical', targetReference: 'targetCanonical' },
    kept: { 'source[x]': CHOICE, 'target[x]': CHOICE },
  },
  'ConceptMap.group.element.target': { assumed: { equivalence: 'relatedto' } },
  'ConceptMap.group.element.target.dependsOn': { moved: { code: 'value' } },
  MessageDefinition: {
    moved: { event: 'eventCoding' },
    codes: { category: { Consequence: 'consequence', Currency: 'currency', Notification: 'notification' } },
    edit({ fields }) {
      if (typeof fields.responseRequired === 'boolean')
        fields.responseRequired = fields.responseRequired ? 'always' : 'never';
    },
  },
  'MessageDefinition.focus': { assumed: { min: 0 } },
  NamingSystem: { kept: { replacedBy: REFERENCE } },
  SearchParameter: { assumed: { base: ABSENT } },
  StructureDefinition: {
    nearest: VERSION,
    edit(definition) {
      conversion().warn('StructureDefinition still describes the elements of STU3: its paths are not converted.');
      upgradeContexts(definition);
      if (definition.fields.kind === 'logical') {
        definition.assume('type', definition.fields.name);
        if (!definition.fields.abstract) definition.assume('baseDefinition', `${CORE}Element`);
      }
      for (const view of ['snapshot', 'differential']) upgradeElements(definition, view);
    },
    kept: { contextType: 'code' },
  },
  ElementDefinition: ELEMENT,
  'ElementDefinition.binding': {
    moved: { 'valueSet[x]': 'valueSet' },
    edit(binding) {
      if (!binding.has('valueSet')) binding.assume('description', ABSENT);
    },
    kept: { 'valueSet[x]': CHOICE },
  },
};
