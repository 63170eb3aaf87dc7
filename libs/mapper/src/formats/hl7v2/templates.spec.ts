import { adt, message, msh, obr, obx, oru, pid, pv1, segment } from '../../../../../test/support/hl7.js';
import { converted } from '../../../../../test/support/mapper.js';

const UCUM = 'http://unitsofmeasure.org';
const result = (...segments) => converted(oru(pid('1'), obr('F1'), ...segments));
const keysOf = ({ json }) => json.entry.map(({ request }) => request.ifNoneExist ?? request.url);

it('maps every repeat of a patient, and keys on record numbers alone', () => {
  const fields = {
    3: 'A1^^^HOME&1.2.3&ISO^MR~999-99-9999^^^SSA^SS~B2^^^^PI~0000',
    5: 'Resident^Test^Q^Jr^^^L~Maiden^Test^^^^^M',
    11: '1 Test St^Flat 2^Testville^TS^00100^FIN^H',
    13: '555-0100~^NET^Internet^test@example.org~^PRN^CP^^358^40^5550101',
    14: '555-0102',
    29: '202603011030+0200',
  };
  const { one, json } = converted(adt('A08', pid('', fields), 'NK1|1|Kin^Test|CHD||555-0103||N'));
  expect(one('Patient')).toMatchObject({
    identifier: [
      { system: 'urn:oid:1.2.3', value: 'A1' },
      { value: '999-99-9999' },
      { system: 'urn:rai-api:authority:HOME', value: 'B2' },
      { value: '0000' },
    ],
    name: [
      { use: 'official', family: 'Resident', given: ['Test', 'Q'], suffix: ['Jr'] },
      { use: 'maiden', family: 'Maiden' },
    ],
    address: [
      {
        use: 'home',
        line: ['1 Test St', 'Flat 2'],
        city: 'Testville',
        state: 'TS',
        postalCode: '00100',
        country: 'FIN',
      },
    ],
    telecom: [
      { system: 'phone', value: '555-0100', use: 'home' },
      { system: 'email', value: 'test@example.org' },
      { system: 'phone', value: '+358 40 5550101', use: 'mobile' },
      { value: '555-0102', use: 'work' },
    ],
    gender: 'female',
    birthDate: '1938-04-02',
    deceasedDateTime: '2026-03-01T10:30:00+02:00',
    contact: [{ name: { family: 'Kin' }, telecom: [{ value: '555-0103' }] }],
  });
  expect(one('RelatedPerson').relationship[0].coding).toEqual([
    { system: 'http://terminology.hl7.org/CodeSystem/v2-0063', code: 'CHD' },
  ]);
  expect(decodeURIComponent(json.entry[0].request.url)).toBe(
    'Patient?identifier=urn:oid:1.2.3|A1,urn:rai-api:authority:HOME|B2',
  );
});

it.each([
  ...['A01', 'A02', 'A04', 'A06', 'A07', 'A08', 'A12', 'A13', 'A31'].map((event) => [event, 'in-progress']),
  ['A03', 'finished'],
  ['A05', 'planned'],
  ['A11', 'cancelled'],
  ['A21', 'onleave'],
])('gives %s an Encounter that is %s, under one key', (event, status) => {
  const [admitted, now] = ['A01', event].map((one) => converted(adt(one, pid('1'), pv1('V1', { 44: '202602010800' }))));
  expect([now.one('Encounter').status, now.one('Encounter').class.code, keysOf(now)]).toEqual([
    status,
    'IMP',
    keysOf(admitted),
  ]);
});

it('maps allergies and diagnoses, and reports what it leaves', () => {
  const segments = [
    'AL1|1|DA|7980^Penicillin G^RXNORM|SV|Hives~Wheeze',
    'DG1|1||I10^Hypertension^I10||20200101|F',
    'ZPI|1',
    'IN1|1',
    'IN1|2',
  ];
  const { one, warnings, json } = converted(adt('A01', pid('1'), pv1('V1'), segments));
  expect(one('AllergyIntolerance')).toMatchObject({
    category: ['medication'],
    criticality: 'high',
    code: { coding: [{ system: 'http://www.nlm.nih.gov/research/umls/rxnorm', code: '7980' }] },
    reaction: [{ manifestation: [{ text: 'Hives' }, { text: 'Wheeze' }], severity: 'severe' }],
  });
  expect(one('Condition')).toMatchObject({
    code: { coding: [{ system: 'http://hl7.org/fhir/sid/icd-10', code: 'I10' }] },
    onsetDateTime: '2020-01-01',
  });
  expect([warnings, json.meta.extension[0].valueString]).toEqual([
    ['Segments that were not mapped: ZPI, IN1 (2).'],
    warnings[0],
  ]);
});

it.each([
  ['NM', '4.5', { valueQuantity: { value: 4.5, unit: 'mmol/L', system: UCUM, code: 'mmol/L' } }],
  ['NM', '<0.5', { valueQuantity: { value: 0.5, comparator: '<' } }],
  ['NM', '4,5', { valueString: '4,5 mmol/L' }],
  ['NM', '1~2', { component: [{ valueQuantity: { value: 1 } }, { valueQuantity: { value: 2 } }] }],
  ['SN', '>=^10', { valueQuantity: { value: 10, comparator: '>=' } }],
  ['SN', '^1^:^128', { valueRatio: { numerator: { value: 1 }, denominator: { value: 128 } } }],
  ['SN', '^10^-^20', { valueRange: { low: { value: 10 }, high: { value: 20 } } }],
  ['SN', '^2^+', { valueString: '2+ mmol/L' }],
  ['ST', '12', { valueString: '12 mmol/L' }],
  ['ST', 'one\x0btwo', { valueString: 'one\x0btwo' }],
  ['TX', 'one~two', { valueString: 'one\ntwo' }],
  ['FT', '\\H\\one\\N\\\\.br\\two', { valueString: 'one\ntwo' }],
  [
    'CWE',
    '260385009^Negative^SCT^N^Neg^L',
    { valueCodeableConcept: { coding: [{ system: 'http://snomed.info/sct', code: '260385009' }, { code: 'N' }] } },
  ],
  ['CE', '^Negative', { valueCodeableConcept: { text: 'Negative' } }],
  ['DT', '202603', { valueDateTime: '2026-03' }],
  [
    'ED',
    '^IM^PNG^Hex^666f6f',
    {
      extension: [
        { valueAttachment: { contentType: 'image/png', data: 'Zm9v' } },
        { url: 'urn:rai-api:event-recorded' },
      ],
    },
  ],
])('maps a result of type %s, %s', (type, value, expected) => {
  expect(result(obx(type, value, { 6: 'mmol/L^^UCUM' })).one('Observation')).toMatchObject(expected);
});

it("keeps a number's precision, its range and its flag, and codes no unit that is not said to be UCUM", () => {
  const { text, one } = result(obx('NM', '007.50', { 6: 'G/L', 7: '3.5 - 5.0', 8: 'HH' }));
  expect(text).toContain('"valueQuantity":{"value":7.50,"unit":"G/L"}');
  expect(one('Observation')).toMatchObject({
    referenceRange: [{ low: { value: 3.5 }, high: { value: 5 }, text: '3.5 - 5.0' }],
    interpretation: [{ coding: [{ code: 'HH' }] }],
  });
  for (const unit of ['10^9/L', '*10^9/L', 'kg/m^2', 'K/mm^3'])
    expect(result(obx('NM', '1', { 6: unit })).one('Observation').valueQuantity.unit).toBe(unit);
});

it('gives each note, result and specimen to its own group', () => {
  const { all, json } = result(
    'NTE|1||Of the order.',
    obx('NM', '1'),
    obx('NM', '2'),
    'PRT|1',
    'NTE|1||Of the second,',
    'NTE|2||in two lines.',
    'SPM|1|||SER^Serum^HL70487',
    obr('F2'),
    obr('F3'),
    obx('TX', 'First line'),
    obx('TX', 'Second line'),
    obx('ED', '^AP^PDF^Base64^Zm9v', { 3: 'PDF' }),
  );
  const resourceAt = ({ reference }) => json.entry.find(({ fullUrl }) => fullUrl === reference).resource;
  const [first, second, third] = all('DiagnosticReport');
  expect(first.result.map(resourceAt).map(({ valueQuantity, note }) => [valueQuantity.value, note])).toEqual([
    [1, undefined],
    [2, [{ text: 'Of the second,\nin two lines.' }]],
  ]);
  expect([first.conclusion, resourceAt(first.specimen[0]).type.text]).toEqual(['Of the order.', 'Serum']);
  expect([second.result, second.specimen, third.specimen]).toEqual([undefined, undefined, undefined]);
  expect(resourceAt(third.result[0]).valueString).toBe('First line\nSecond line');
  expect(third.presentedForm).toEqual([{ contentType: 'application/pdf', data: 'Zm9v' }]);
});

it('gives each of several patients their own results', () => {
  const { all, json } = converted(oru(pid('1'), obr('F1'), obx('NM', '1'), pid('2'), obr('F1'), obx('NM', '2')));
  const numberOf = ({ subject }) =>
    json.entry.find(({ fullUrl }) => fullUrl === subject.reference).resource.identifier[0].value;
  expect(all('Observation').map((one) => [numberOf(one), one.valueQuantity.value])).toEqual([
    ['1', 1],
    ['2', 2],
  ]);
});

it.each([
  ['20260301', 'UTC', '20260301080000', '2026-03-01'],
  ['2026030107', 'UTC', '20260301080000', '2026-03-01T07:00:00Z'],
  ['20260301070000.1234', 'UTC', '20260301080000-0500', '2026-03-01T07:00:00.1234-05:00'],
  ['202603010700+0100', 'Europe/Helsinki', '20260301080000-0500', '2026-03-01T07:00:00+01:00'],
  ['202507010700', 'Europe/Helsinki', '20260301080000', '2025-07-01T07:00:00+03:00'],
  ['202507010700', 'Europe/Helsinki', '20260301080000+0200', '2025-07-01T07:00:00+03:00'],
])('takes %s, in %s and sent at %s, as %s', (time, zone, sent, expected) => {
  const data = message(msh('ORU^R01', { 7: sent }), pid('1'), obr('F1'), obx('NM', '1', { 14: time }));
  expect(converted(data, { settings: { zone } }).one('Observation').effectiveDateTime).toBe(expected);
});

it.each(['ORM^O01', 'OML^O21'])('maps the order of %s, under the key that its result will name', (type) => {
  const order = (control) =>
    converted(
      message(
        msh(type),
        pid('1'),
        segment('ORC', { 1: control, 2: 'P1', 12: 'D1^Doctor^Test' }),
        'TQ1|1||||||||S',
        obr(''),
      ),
    );
  expect(order('NW').one('ServiceRequest')).toMatchObject({
    status: 'active',
    intent: 'order',
    priority: 'stat',
    requester: { display: 'Test Doctor' },
  });
  expect(order('CA').one('ServiceRequest').status).toBe('revoked');
  expect(converted(oru(pid('1'), obr('F1', { 2: 'P1^ELSEWHERE' }))).one('DiagnosticReport').basedOn).toEqual([
    { reference: order('NW').json.entry[1].fullUrl },
  ]);
});

it('makes one transaction of a batch, in which the later message wins', () => {
  const { all } = converted(
    [
      adt('A01', pid('1', { 13: '555-0100' }), pv1('V1', { 44: '20260201' })),
      adt('A03', pid('1', { 5: 'Later^Test' }), pv1('V1', { 45: '20260301' })),
    ].join('\r'),
  );
  expect(all('Patient')).toMatchObject([{ name: [{ family: 'Later' }], telecom: [{ value: '555-0100' }] }]);
  expect(all('Encounter')).toMatchObject([{ status: 'finished', period: { start: '2026-02-01', end: '2026-03-01' } }]);
});

it.each([
  ['two organisms', ...['1', '2'].map((isolate) => oru(pid('1'), obr('F1', { 26: `600-7^${isolate}` })))],
  [
    'two days of a standing order',
    ...['01', '08'].map((day) => oru(pid('1'), obr('', { 2: 'P1', 7: `202603${day}` }))),
  ],
  ['a number used again next year', ...['2026', '2027'].map((year) => oru(pid('1'), obr('F1', { 7: `${year}0301` })))],
  [
    'allergens under a catch-all',
    ...['Penicillin', 'Peanut'].map((text) => adt('A08', pid('1'), `AL1|1||999^${text}^L`)),
  ],
  ['undated weights', ...['70', '60'].map((value) => adt('A08', pid('1'), obx('NM', value)))],
])('keeps %s apart', (_, one, other) =>
  expect(keysOf(converted(one)).at(-1)).not.toBe(keysOf(converted(other)).at(-1)),
);

it('refuses results that are about nobody, and passes over an empty allergy with a warning', () => {
  expect(() => converted(oru(obr('F1'), obx('NM', '1'), pid('1')))).toThrow('no result to store');
  expect(converted(adt('A08', pid('1', { 7: '00000000' }), 'AL1|1')).warnings).toEqual([
    expect.stringContaining('AL1-3 names no allergen'),
  ]);
});
