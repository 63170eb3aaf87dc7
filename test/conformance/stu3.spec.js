import { readdirSync, readFileSync } from 'node:fs';
import { Conformance, parseFhirJson, validateResource } from '#fhir';
import { Mapper } from '../../dist/libs/mapper/src/mapper.js';
import { testData } from './test-data.js';

const SETTINGS = { localZone: 'UTC', nniSystem: 'urn:rai-api:nni', seconds: 20 };
const TIME = /^\d{4}-\d\d-\d\d(T|$)/;

/** The first that matches a fact's path, or else its value, is its kind. */
const KINDS = [
  ['patient', /\.(patient|subject)\./],
  ['identifiers', /[iI]dentifier\./],
  ['units', /(Quantity|numerator|denominator|low|high|Money)\.(unit|code|system|currency)$|Unit$/],
  ['codes', /\.(code|system|status|valueCode)$/],
  ['values', /\.value[A-Za-z]*$/],
  ['times', TIME],
  ['other', /./],
];

/** By file, the paths of the facts that only one side has. docs/mapper-stu3.md explains them. */
const DIFFERENCES = {
  'CapabilityStatement.json': {
    peer: ['fhirVersion'],
    ours: [
      'extension.valueReference.reference',
      'fhirVersion',
      'messaging.extension.extension.valueCode',
      'messaging.extension.extension.valueCoding.code',
      'messaging.extension.extension.valueCoding.system',
      'messaging.extension.extension.valueReference.reference',
      'messaging.extension.extension.valueString',
      'rest.security.extension.extension.valueBase64Binary',
      'rest.security.extension.extension.valueCode',
    ],
  },
  'DocumentReference.json': {
    peer: ['extension.valuedateTime'],
    ours: ['context.related.identifier.system', 'context.related.identifier.value', 'extension.valueDateTime'],
  },
  'Immunization.json': { peer: [], ours: ['reasonCode.coding.code', 'reasonCode.coding.system'] },
  'Medication.json': {
    peer: [],
    ours: [
      'extension.extension.valueCodeableConcept.coding.code',
      'extension.extension.valueCodeableConcept.coding.display',
      'extension.extension.valueCodeableConcept.coding.system',
      'extension.extension.valueQuantity.code',
      'extension.extension.valueQuantity.system',
      'extension.extension.valueQuantity.value',
    ],
  },
  'MedicationStatement.json': {
    peer: ['medicationReference.reference'],
    ours: ['medicationReference.extension.valueString'],
  },
  'Observation.json': {
    peer: ['derivedFrom.reference', 'extension.valueReference.reference'],
    ours: ['derivedFrom.reference', 'extension.extension.valueCode', 'extension.extension.valueReference.reference'],
  },
  'Parameters.json': {
    peer: ['parameter.valueMoney.currency'],
    ours: ['parameter.valueMoney.extension.valueCode', 'parameter.valueMoney.extension.valueString'],
  },
  'Provenance.json': { peer: ['agent.who.extension.valueString'], ours: [] },
  'QuestionnaireResponse.json': {
    peer: ['author.reference', 'basedOn.reference', 'subject.reference'],
    ours: ['author.extension.valueString', 'basedOn.extension.valueString', 'subject.extension.valueString'],
  },
  'StructureDefinition.json': {
    peer: ['fhirVersion'],
    ours: [
      'extension.valueCode',
      'fhirVersion',
      'snapshot.element.base.max',
      'snapshot.element.base.min',
      'snapshot.element.base.path',
    ],
  },
};

const read = (path) => readFileSync(testData(`stu3/${path}`));
const converted = (file) => new Mapper().convert({ data: read(`input/${file}`), settings: SETTINGS }).outputs[0];

/** Equal instants agree, and so do the STU3 and R4 URLs of one of HL7's code systems or value sets. */
function comparable(value) {
  const text = String(value);
  if (TIME.test(text) && text.includes('T')) return new Date(text).toISOString();
  return text.replace(
    /^http:\/\/(?:(?:www\.)?hl7\.org\/fhir|terminology\.hl7\.org(?:\/CodeSystem)?)\/(.*)/,
    (_, name) => name.replace(/^(v[23])\//, '$1-'),
  );
}

/** Each primitive as [path, value]. Lists count for nothing, as the peer often has one too few or too many. */
function factsIn(value, path) {
  if (value === null || /\.text\.div$|xtension\.url$/.test(path)) return [];
  if (Array.isArray(value)) return value.flatMap((item) => factsIn(item, path));
  if (typeof value !== 'object') return [[path, comparable(value)]];
  return Object.entries(value).flatMap(([key, child]) => factsIn(child, `${path}.${key}`));
}

function without(facts, others) {
  const left = others.map(String);
  return facts.filter((fact) => !left.includes(String(fact)) || !left.splice(left.indexOf(String(fact)), 1));
}

const kindOf = ([path, value]) => KINDS.find(([, sign]) => sign.test(sign === TIME ? value : path))[0];
const pathsOf = (facts) => [...new Set(facts.map(([path]) => path.slice(1)))].sort();
const errorsIn = (text) =>
  validateResource(parseFhirJson(text), new Conformance()).filter(({ severity }) => severity === 'error');

describe('the STU3 samples', () => {
  it.each(readdirSync(testData('stu3/input')))('%s converts to valid R4', (file) => {
    expect(errorsIn(converted(file))).toEqual([]);
  });

  it("agree with the peer's output but for the known differences", () => {
    const files = readdirSync(testData('stu3/expected'));
    const counts = Object.fromEntries(KINDS.map(([kind]) => [kind, { agreed: 0, all: 0 }]));
    const differences = {};
    let valid = 0;
    for (const file of files) {
      const text = read(`expected/${file}`).toString().trim();
      const [peer, ours] = [text, converted(file)].map((json) => factsIn(JSON.parse(json), ''));
      const [onlyPeer, onlyOurs] = [without(peer, ours), without(ours, peer)];
      for (const fact of peer) {
        counts[kindOf(fact)].all++;
        if (!onlyPeer.includes(fact)) counts[kindOf(fact)].agreed++;
      }
      if (onlyPeer.length + onlyOurs.length > 0)
        differences[file] = { peer: pathsOf(onlyPeer), ours: pathsOf(onlyOurs) };
      if (errorsIn(text).length === 0) valid++;
    }
    const lines = Object.entries(counts).map(([kind, { agreed, all }]) => `${kind} ${agreed}/${all}`);
    console.log(`The peer's facts that we have too: ${lines.join(', ')}. Its valid outputs: ${valid}/${files.length}.`);
    expect(differences).toEqual(DIFFERENCES);
  });
});
