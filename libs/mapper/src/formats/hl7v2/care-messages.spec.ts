import fc from 'fast-check';
import { adt, message, msh, obr, obx, oru, pid, segment } from '../../../../../test/support/hl7.js';
import { converted } from '../../../../../test/support/mapper.js';
import { ConversionError } from '../../engine/conversion.js';

const of = (type, ...segments) => converted(message(msh(type), pid('1'), ...segments));
const codeOf = (concept) => concept?.coding[0].code;
const DRUG = '855332^Warfarin 5 MG Oral Tablet^RXNORM';
const rxa = (fields) => segment('RXA', { 1: 0, 2: 1, 3: '202603010800', 5: DRUG, 6: '5', 7: 'mg', ...fields });

describe('an allergy', () => {
  it('keeps every reaction and the gravest criticality, in any order', () => {
    const severities = fc.array(fc.constantFrom('SV', 'MO', 'MI', ''), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(severities, (all) => {
        const segments = all.map((severity, at) => `AL1|${at}|DA|2670^Codeine^RXNORM|${severity}|Reaction ${at}`);
        const { criticality, reaction } = of('ADT^A08', segments).one('AllergyIntolerance');
        expect([criticality === 'high', criticality === 'low', reaction.length]).toEqual([
          all.includes('SV'),
          all.every((one) => one === 'MI'),
          all.length,
        ]);
      }),
      { seed: 15, numRuns: 40 },
    );
  });

  it.each([
    ['C', 'active', 'confirmed'],
    ['S', 'active', 'unconfirmed'],
    ['I', 'inactive', 'confirmed'],
    ['E', undefined, 'entered-in-error'],
  ])('of IAM-17 %s is %s and %s', (status, clinical, verification) => {
    const allergy = of('ADT^A60', segment('IAM', { 3: '^Codeine', 6: 'U', 17: status })).one('AllergyIntolerance');
    expect([allergy.clinicalStatus, allergy.verificationStatus].map(codeOf)).toEqual([clinical, verification]);
  });

  it.each(['Severe', '4^Severe^L', '24484000^^SCT'])('whose severity is %s is critical', (severity) =>
    expect(of('ADT^A08', `AL1|1|DA|^Codeine|${severity}`).one('AllergyIntolerance').criticality).toBe('high'),
  );

  it('is not made of words that say that nobody knows', () => {
    const { all, warnings } = of('ADT^A08', 'AL1|1||^Unable to Assess');
    expect([all('AllergyIntolerance'), warnings]).toEqual([[], [expect.stringContaining('not known')]]);
  });

  it.each([
    ['NKDA', '409137002'],
    ['^No Known Drug Allergies (NKDA)', '409137002'],
    ['77^No known allergies^L', '716186003'],
    ['N.K.A.', '716186003'],
    ['429625007^Ei tiedossa^SCT', '429625007'],
    ['NKA^Neurokinin A^L', 'NKA'],
  ])('to %s has the code %s', (allergen, code) =>
    expect(codeOf(of('ADT^A08', `AL1|1|DA|${allergen}`).one('AllergyIntolerance').code)).toBe(code),
  );
});

it("takes a diagnosis's code system from DG1-2, unless DG1-3 names one", () => {
  const systems = of('ADT^A08', 'DG1|1|I9|290.0', 'DG1|2|I9|G30^^I10', 'DG1|3||^^^X1^Local^L').all('Condition');
  expect(systems.map(({ code }) => code.coding[0].system)).toEqual([
    'http://hl7.org/fhir/sid/icd-9-cm',
    'http://hl7.org/fhir/sid/icd-10',
    'urn:rai-api:code-system:L',
  ]);
});

it('keeps the abnormal flag of any line of a text', () => {
  const lines = ['N', 'AA', ''].map((flag) => obx('ST', `Line ${flag}`, { 8: flag }));
  expect(of('ORU^R01', obr('F1'), lines).one('Observation').interpretation.map(codeOf)).toEqual(['AA']);
});

it('stores a result that has only an alternate code, or none', () => {
  const { all, warnings } = converted(
    oru(pid('1'), obr('F1'), obx('NM', '1', { 3: '^^^X1^Local^L' }), obx('NM', '2', { 3: '' })),
  );
  expect(all('Observation').map(({ code }) => code.text)).toEqual(['Local', 'Unnamed result']);
  expect(warnings).toEqual([expect.stringContaining('no code in OBX-3')]);
});

it('gives the orders of OUL^R22 the specimen before them and the ORC after them', () => {
  const { all, json } = of(
    'OUL^R22',
    ...['SPM|1|||SER', obr('F1'), 'ORC|SC|P1', obx('NM', '1'), obr('F2'), 'ORC|SC|P2', obx('NM', '2')],
    ...['SPM|2|||UR', obr('F3'), obx('NM', '3')],
  );
  const at = ([{ reference }]) => json.entry.find(({ fullUrl }) => fullUrl === reference).resource;
  expect(
    all('DiagnosticReport').map((one) => [
      one.identifier[0].value,
      codeOf(at(one.specimen).type),
      at(one.result).valueQuantity.value,
    ]),
  ).toEqual([
    ['P1', 'SER', 1],
    ['P2', 'SER', 2],
    ['F3', 'UR', 3],
  ]);
});

it('maps a result from the bedside', () =>
  expect(of('ORU^R30', 'ORC|NW', obr(''), obx('NM', '5.1')).one('Observation').valueQuantity.value).toBe(5.1));

describe('a drug order', () => {
  it("takes the pharmacy's drug, dose, timing and route before the prescriber's", () => {
    const { one, warnings } = of(
      'RDE^O11',
      ...['ORC|NW|P1|F1', 'TQ1|1||QID', 'RXO|^Marevan|1||tablet', 'RXR|IV'],
      segment('RXE', { 2: DRUG, 3: '2.5', 4: '5', 5: 'mg', 7: '^With water', 10: '30', 11: 'TAB', 12: '2' }),
      ...['TQ1|1||Q12H~PRN||||20260301|20260310', 'RXR|PO'],
    );
    expect(warnings).toEqual([]);
    expect(one('MedicationRequest')).toMatchObject({
      status: 'active',
      medicationCodeableConcept: { coding: [{ code: '855332' }] },
      dosageInstruction: [
        {
          text: 'With water',
          asNeededBoolean: true,
          timing: { repeat: { frequency: 1, period: 12, periodUnit: 'h', boundsPeriod: { end: '2026-03-10' } } },
          route: { coding: [{ code: 'PO' }] },
          doseAndRate: [{ doseRange: { low: { value: 2.5, unit: 'mg' }, high: { value: 5 } } }],
        },
      ],
      dispenseRequest: { numberOfRepeatsAllowed: 2, quantity: { value: 30, unit: 'TAB' } },
    });
  });

  it('keeps a dose that is no number as text, and reads the timing of version 2.3', () => {
    const { one, all, warnings } = of('ORM^O01', 'ORC|NW|P1|||||^BID', `RXO|${DRUG}|1/2||tablet`);
    expect(one('MedicationRequest').dosageInstruction).toMatchObject([
      { text: '1/2 tablet', timing: { repeat: { frequency: 2 } } },
    ]);
    expect([all('ServiceRequest'), warnings]).toEqual([[], [expect.stringContaining('RXO-2')]]);
  });

  it.each([
    ['DC', 'stopped'],
    ['CA', 'cancelled'],
    ['HD', 'on-hold'],
    ['RL', 'active'],
  ])('is by %s %s', (control, status) =>
    expect(of('OMP^O09', `ORC|${control}|P1`).one('MedicationRequest').status).toBe(status),
  );
});

it.each([
  [{}, 'completed', 5],
  [{ 20: 'RE' }, 'not-done', undefined],
  [{ 18: '^Refused' }, 'not-done', undefined],
  [{ 21: 'D' }, 'entered-in-error', 5],
])('maps an administration with %j as %s', (fields, status, dose) => {
  const given = of('RAS^O17', 'ORC|RE|P1', rxa(fields), 'RXR|PO').one('MedicationAdministration');
  expect([given.status, given.dosage?.dose.value, given.effectiveDateTime]).toEqual([
    status,
    dose,
    '2026-03-01T08:00:00Z',
  ]);
});

it('maps vaccinations, without the placeholders for an unknown amount and for no vaccine', () => {
  const vaccine = (fields) => ['ORC|RE||9999', rxa({ 6: '999', 7: '', ...fields })];
  const { all } = of(
    'VXU^V04',
    vaccine({ 5: '88^Influenza^CVX', 9: '01^Historical^NIP001', 15: 'LOT1' }),
    vaccine({ 5: '33^Pneumococcal^CVX', 20: 'RE' }),
    vaccine({ 5: '998^None^CVX', 20: 'NA' }),
  );
  expect(
    all('Immunization').map((one) => [codeOf(one.vaccineCode), one.status, one.doseQuantity, one.primarySource]),
  ).toEqual([
    ['88', 'completed', undefined, false],
    ['33', 'not-done', undefined, undefined],
  ]);
});

it("makes one text of a document's lines", () => {
  const txa = segment('TXA', { 2: 'DS', 12: 'D1', 17: 'AU' });
  const { one, all } = of('MDM^T02', txa, obx('TX', 'First'), obx('TX', 'Second'), obx('ED', '^AP^PDF^Base64^Zm9v'));
  const { status, docStatus, content } = one('DocumentReference');
  expect([status, docStatus, all('Observation')]).toEqual(['current', 'final', []]);
  expect(content.map(({ attachment }) => Buffer.from(attachment.data, 'base64').toString())).toEqual([
    'First\nSecond',
    'foo',
  ]);
});

it.each([
  [{ 1: 'AD' }, 'active', undefined],
  [{ 1: 'UP', 9: '20260301', 13: 'C^Confirmed' }, 'resolved', 'confirmed'],
  [{ 1: 'DE' }, undefined, 'entered-in-error'],
])('maps a problem with %j', (fields, clinical, verification) => {
  const problem = of('PPR^PC1', segment('PRB', { 3: 'J18^Pneumonia^I10', 4: 'X1', ...fields })).one('Condition');
  expect([problem.clinicalStatus, problem.verificationStatus, problem.category[0]].map(codeOf)).toEqual([
    clinical,
    verification,
    'problem-list-item',
  ]);
});

it('maps a procedure', () =>
  expect(converted(adt('A08', pid('1'), 'PR1|1|C4|27130^Hip replacement||20260110')).one('Procedure')).toMatchObject({
    status: 'completed',
    code: { coding: [{ system: 'http://www.ama-assn.org/go/cpt', code: '27130' }] },
    performedDateTime: '2026-01-10',
  }));

it('converts any sequence of care segments to valid R4, or says why not', () => {
  const values = fc.constantFrom('', '', '1', 'D', '2.5', '20260301', '202602010800', 'A^B^C', 'Q6H', '""');
  const names = fc.constantFrom(...'ORC OBR OBX SPM RXO RXE RXR RXA TQ1 TXA PRB PR1 IAM NTE'.split(' '));
  const segments = fc.array(fc.tuple(names, fc.array(values, { maxLength: 22, size: 'max' })), { maxLength: 5 });
  const types = fc.constantFrom('RDE^O11', 'RAS^O17', 'VXU^V04', 'MDM^T10', 'PPR^PC2', 'OUL^R22');
  fc.assert(
    fc.property(types, segments, (type, all) => {
      try {
        expect(
          of(
            type,
            all.map((one) => one.flat().join('|')),
          ).json.type,
        ).toBe('transaction');
      } catch (error) {
        expect([error instanceof ConversionError, error.kind]).toEqual([true, 'input']);
      }
    }),
    { seed: 15, numRuns: 300 },
  );
});

describe('a mixture', () => {
  const components = ['RXC|B|D5W^Dextrose 5%^L|1000|mL', 'RXC|A|KCL^Potassium chloride^L|20|mEq|2|mEq/mL'];

  it("has the pharmacy's components, in place of the prescriber's", () => {
    const { one, warnings } = of(
      'RDE^O11',
      'ORC|NW|P1',
      'RXO|^Fluid',
      'RXC|B|^Saline|1|L',
      'RXE||^Infusion',
      components,
    );
    expect(
      one('Medication').ingredient.map((part) => [codeOf(part.itemCodeableConcept), part.strength.numerator]),
    ).toEqual([
      ['D5W', { value: 1000, unit: 'mL' }],
      ['KCL', { value: 20, unit: 'mEq' }],
    ]);
    expect([one('MedicationRequest').medicationReference.display, warnings]).toEqual([
      'Infusion: Dextrose 5% 1000 mL (base) + Potassium chloride 20 mEq (additive, strength 2 mEq/mL)',
      [],
    ]);
  });

  it('is an active order even if only its components name it', () =>
    expect(of('OMP^O09', 'ORC|NW|P1', 'RXO|', components).one('MedicationRequest')).toMatchObject({
      status: 'active',
      medicationReference: { display: expect.stringMatching(/^Dextrose/) },
    }));
});

it("keeps a tablet's strength, and the site of a dose that has no amount", () => {
  const order = of('RDE^O11', 'ORC|NW|P1', segment('RXE', { 2: '^Warfarin', 3: 1, 5: 'TAB', 25: 5, 26: 'mg' }));
  expect(order.one('MedicationRequest').dosageInstruction[0].additionalInstruction).toEqual([
    { text: 'Strength: 5 mg' },
  ]);
  const patch = of('RAS^O17', 'ORC|RE|P1', rxa({ 6: '' }), 'RXR|TD|LA^Left arm');
  expect(patch.one('MedicationAdministration').note).toEqual([{ text: 'Route: TD' }, { text: 'Site: Left arm' }]);
});

it('gives what was observed with a dose the time of that dose', () => {
  const doses = ['01', '02'].flatMap((day) => [rxa({ 3: `202603${day}` }), obx('NM', '4')]);
  const results = of('RAS^O17', 'ORC|RE|P1', doses).all('Observation');
  expect(results.map((one) => one.effectiveDateTime)).toEqual(['2026-03-01', '2026-03-02']);
});

it('joins the pieces of a PDF wherever it was cut, and keeps the next PDF apart', () => {
  const pdf = Buffer.from('%PDF-1.4 A fictitious discharge summary');
  const data = pdf.toString('base64');
  const next = Buffer.from('%PDF-1.4 Another').toString('base64');
  const cuts = fc.oneof(
    fc.integer({ min: 8, max: data.length - 1 }).map((at) => [data.slice(0, at), data.slice(at)]),
    fc
      .integer({ min: 5, max: pdf.length - 1 })
      .map((at) => [pdf.subarray(0, at), pdf.subarray(at)].map((part) => part.toString('base64'))),
  );
  fc.assert(
    fc.property(cuts, (pieces) => {
      const lines = [...pieces, next].map((piece) => obx('ED', `^application^pdf^Base64^${piece}`));
      const { masterIdentifier, content } = of('MDM^T02', segment('TXA', { 12: '^^D1' }), lines).one(
        'DocumentReference',
      );
      expect([masterIdentifier.value, content.map(({ attachment }) => attachment.data)]).toEqual(['D1', [data, next]]);
    }),
    { seed: 15, numRuns: 30 },
  );
});
