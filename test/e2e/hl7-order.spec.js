import { at, codeOf, expectInAnyOrder, sorted } from '../support/any-order.js';
import { unique } from '../support/factories.js';
import { accepted, client, east, failed, feed, fhir, port, post, sender, site, stay, west } from '../support/feed.js';
import { frame, message, mllp, msh, obx, pid, pv1, segment } from '../support/hl7.js';

it('keeps a death, the newer name and the older phone number', () =>
  expectInAnyOrder(
    [
      at('020110', 'ADT^A08', { 13: '555-0100', 14: '555-0101', 30: 'N' }),
      at('021010', 'ADT^A08', { 5: 'Renamed^Test', 14: '""' }),
      at('030110', 'ADT^A08', { 5: 'Renamed^Test', 29: '20260301' }),
    ],
    async (all) =>
      (await all('Patient')).map((one) => [
        one.name[0].family,
        one.telecom.map(({ value }) => value),
        one.deceasedDateTime,
      ]),
    [['Renamed', ['555-0100'], '2026-03-01']],
  ));

describe('allergies', () => {
  const read = async (all) =>
    sorted(
      (await all('AllergyIntolerance')).map((one) => [
        codeOf(one.code),
        codeOf(one.clinicalStatus),
        one.reaction?.[0].manifestation[0].text,
      ]),
    );
  const codeine = (time, rest) => at(time, 'ADT^A08', `AL1|1|DA|2670^Codeine^RXNORM|${rest}`);

  it.each([[{ 6: 'D' }], [{ 6: 'U', 17: 'E' }]])('that were taken back by %j are active when listed again', (fields) =>
    expectInAnyOrder(
      [
        codeine('010110', 'MI|Rash'),
        at('020110', 'ADT^A60', segment('IAM', { 3: '2670^Codeine^RXNORM', ...fields })),
        codeine('030110', 'SV|Anaphylaxis'),
      ],
      read,
      [['2670', 'active', 'Anaphylaxis']],
    ),
  );

  it('make "no known allergy" inactive, where they contradict it', () =>
    expectInAnyOrder(
      [at('010110', 'ADT^A08', 'AL1|1|DA|NKDA', 'AL1|2|FA|NKFA'), codeine('020110', 'SV|Anaphylaxis')],
      read,
      [
        ['2670', 'active', 'Anaphylaxis'],
        ['409137002', 'inactive', undefined],
        ['429625007', 'active', undefined],
      ],
    ));
});

describe('a drug', () => {
  const DRUG = '855332^Warfarin^RXNORM';
  const read = async (all) => [
    (await all('MedicationRequest')).map((one) => [
      one.status,
      one.dosageInstruction[0].doseAndRate[0].doseQuantity.value,
    ]),
    (await all('MedicationAdministration')).map(({ status }) => status),
    await all('ServiceRequest'),
  ];
  const ordered = at('030108', 'OMP^O09', 'ORC|NW|P1', `RXO|${DRUG}|5||mg`);

  it('is one order through its change, its dose and its end', () =>
    expectInAnyOrder(
      [
        ordered,
        at('030109', 'RDE^O11', 'ORC|XO|P1|F1', `RXE||${DRUG}|3||mg`),
        at('030120', 'RAS^O17', 'ORC|RE|P1|F1', `RXA|0|1|202603011900||${DRUG}|3|mg`),
        at('030208', 'RDE^O11', 'ORC|DC|P1'),
      ],
      read,
      [[['stopped', 3]], ['completed'], []],
    ));

  it('has its newest dose and its end, though every message has the time at which it was placed', () => {
    const sent = (time, control, dose) =>
      at(
        time,
        'RDE^O11',
        segment('ORC', { 1: control, 2: 'P1', 5: 'IP', 9: '202603010700' }),
        `RXE||${DRUG}|${dose}||mg`,
      );
    return expectInAnyOrder(
      [sent('030108', 'NW', 5), sent('030208', 'XO', 9), sent('030308', 'DC', 2), sent('030408', 'XO', 2)],
      async (all) => (await read(all))[0],
      [['stopped', 2]],
    );
  });

  it('keeps its newest components when a message without them ends it', () => {
    const bag = (time, control, ...more) => at(time, 'RDE^O11', `ORC|${control}|P1`, 'RXE||^Infusion|1||bag', ...more);
    const potassium = (amount) => `RXC|A|^Potassium chloride|${amount}|mmol`;
    return expectInAnyOrder(
      [bag('030108', 'NW', potassium(20)), bag('030208', 'XO', potassium(40)), bag('030308', 'DC')],
      async (all) => {
        const [{ status, medicationReference }] = await all('MedicationRequest');
        const { ingredient } = await site.admin.read(`/fhir/${medicationReference.reference}`);
        return [status, ingredient.map(({ strength }) => strength.numerator.value)];
      },
      ['stopped', [40]],
    );
  });

  it('loses its components when it is changed to another drug', () =>
    expectInAnyOrder(
      [
        at('030108', 'RDE^O11', 'ORC|NW|P1', 'RXE||^Infusion', 'RXC|B|^Saline|1|L'),
        at('030208', 'RDE^O11', 'ORC|SC|P1', `RXE||${DRUG}`),
      ],
      async (all) =>
        (await all('MedicationRequest')).map((one) => [one.medicationReference, codeOf(one.medicationCodeableConcept)]),
      [[undefined, DRUG.split('^')[0]]],
    ));

  it('is stopped by an ORM that has only its number', () =>
    expectInAnyOrder([ordered, at('030208', 'ORM^O01', 'ORC|DC|P1')], async (all) => (await read(all))[0], [
      ['stopped', 5],
    ]));
});

it('keeps the last state of documents, problems and vaccinations', () => {
  const vaccine = (action) => ['ORC|RE||F1', segment('RXA', { 3: '20260105', 5: '88^Influenza^CVX', 21: action })];
  return expectInAnyOrder(
    [
      at('030108', 'MDM^T02', segment('TXA', { 12: 'D1', 19: 'AV' }), obx('TX', 'one')),
      at('030208', 'MDM^T10', segment('TXA', { 12: 'D2', 13: 'D1' }), obx('TX', 'two')),
      at('030108', 'PPR^PC1', 'PRB|AD|202603010800|J18^Pneumonia^I10|X1'),
      at('030208', 'PPR^PC2', 'PRB|UP|202603020800|J18^Pneumonia^I10|X1|||||20260302'),
      at('030108', 'VXU^V04', ...vaccine('A')),
      at('030208', 'VXU^V04', ...vaccine('D')),
    ],
    async (all) => [
      sorted((await all('DocumentReference')).map(({ status, content }) => [status, atob(content[0].attachment.data)])),
      (await all('Condition')).map(({ clinicalStatus }) => codeOf(clinicalStatus)),
      (await all('Immunization')).map(({ status }) => status),
    ],
    [
      [
        ['current', 'two'],
        ['superseded', 'one'],
      ],
      ['resolved'],
      ['entered-in-error'],
    ],
  );
});

describe('a stay', () => {
  const event = (type, day, ward, fields) =>
    at(`${day}10`, `ADT^${type}`, pv1('V1', { 3: ward, 44: '202602011000', ...fields }));
  const admitted = event('A01', '0201', 'EAST');
  const read = (_, one) => one.periods();

  it('has its case when it has ended', () =>
    expectInAnyOrder([admitted, event('A08', '0210', 'EAST'), event('A03', '0301', 'EAST')], read, [
      [east, '2026-02-01', '2026-03-01'],
    ]));

  it('goes on after a cancelled discharge', () =>
    expectInAnyOrder(
      [admitted, event('A03', '0301', 'EAST'), event('A13', '0302', 'EAST'), event('A08', '0310', 'EAST')],
      read,
      [[east, '2026-02-01', null]],
    ));

  it('has no case after a cancelled admission', () =>
    expectInAnyOrder([admitted, event('A11', '0202', 'EAST')], read, []));

  it('keeps a leave', () =>
    expectInAnyOrder(
      [admitted, event('A21', '0210', 'EAST'), event('A22', '0213', 'EAST'), event('A03', '0220', 'EAST')],
      async (_, one) => (await one.cases()).map(({ leaves }) => leaves),
      [[{ start_date: '2026-02-10', end_date: '2026-02-13' }]],
    ));

  it('keeps its wards', () =>
    expectInAnyOrder([admitted, event('A02', '0210', 'WEST', { 6: 'EAST' }), event('A03', '0301', 'WEST')], read, [
      [east, '2026-02-01', '2026-02-10'],
      [west, '2026-02-10', '2026-03-01'],
    ]));

  it('moves on the day of its transfer, not that of a later update', () =>
    expectInAnyOrder([admitted, event('A02', '0215', 'WEST', { 6: 'EAST' }), event('A08', '0220', 'WEST')], read, [
      [east, '2026-02-01', '2026-02-15'],
      [west, '2026-02-15', null],
    ]));

  it('keeps a move and the move back', () =>
    expectInAnyOrder(
      [admitted, event('A02', '0210', 'WEST', { 6: 'EAST' }), event('A02', '0220', 'EAST', { 6: 'WEST' })],
      read,
      [
        [east, '2026-02-01', '2026-02-10'],
        [west, '2026-02-10', '2026-02-20'],
        [east, '2026-02-20', null],
      ],
    ));

  it('loses a cancelled transfer, and keeps two leaves', () =>
    expectInAnyOrder(
      [
        admitted,
        event('A21', '0205', 'EAST'),
        event('A22', '0207', 'EAST'),
        event('A02', '0210', 'WEST', { 6: 'EAST' }),
        event('A12', '0211', 'EAST'),
        event('A21', '0215', 'EAST'),
        event('A22', '0217', 'EAST'),
      ],
      async (_, one) => (await one.cases()).map((stay) => [stay.organization_id, ...stay.leaves.map(Object.values)]),
      [[east, ['2026-02-05', '2026-02-07'], ['2026-02-15', '2026-02-17']]],
    ));

  it('and a return from hospital under another number are two cases, each named by its Encounter', () =>
    expectInAnyOrder(
      [
        admitted,
        event('A03', '0301', 'EAST', { 36: '02' }),
        at('030510', 'ADT^A01', pv1('V2', { 3: 'EAST', 44: '202603051000' })),
      ],
      async (all, one) => {
        const cases = await one.cases();
        const indexOf = (text) => cases.findIndex(({ id }) => text?.endsWith(id));
        const links = (await all('Encounter')).map(({ identifier, episodeOfCare }) => [
          identifier[0].value,
          ...episodeOfCare.map(({ reference }) => indexOf(reference)),
        ]);
        return [cases.map((stay) => [stay.start_date, stay.end_date, indexOf(stay.previous_case_id)]), sorted(links)];
      },
      [
        [
          ['2026-02-01', '2026-03-01', -1],
          ['2026-03-05', null, 0],
        ],
        [
          ['V1', 0],
          ['V2', 1],
        ],
      ],
    ));

  it('keeps its wards when it ends in a death', () =>
    expectInAnyOrder(
      [admitted, event('A02', '0210', 'WEST', { 6: 'EAST' }), event('A03', '0301', 'WEST', { 36: '20' })],
      async (_, one) => (await one.cases()).map((stay) => [stay.organization_id, stay.end_date, stay.end_reason]),
      [
        [east, '2026-02-10', 'transferred'],
        [west, '2026-03-01', 'deceased'],
      ],
    ));
});

describe('the feed', () => {
  const kept = async (id) =>
    (await site.admin.allPages(`/v2/hl7-messages?client_id=${client.id}&limit=1000`)).filter(
      ({ control_id }) => control_id === id,
    );

  it('knows a resend with a new MSH-7, and not another message under the same control id', async () => {
    const [id, { mrn, resident }] = [unique('C'), stay()];
    const named = (time, family, controlId = id) =>
      message(msh('ADT^A08', { 7: time, 10: controlId }), pid(mrn, { 5: `${family}^Test` }));
    const lastname = async () => (await site.admin.read(`/v2/resident/${await resident()}`)).lastname;
    for (const text of [
      named('202603010800', 'Old'),
      named('202603020800', 'New', 'other'),
      named('202603030800', 'Old'),
    ])
      await accepted(text);
    expect([await lastname(), (await kept(id)).length]).toEqual(['New', 1]);
    await accepted(named('202603040800', 'Third'));
    expect(await lastname()).toBe('Third');
  });

  it.each(['SIU^S12', 'DFT^P03', 'BAR^P01'])('acknowledges and lists %s, and keeps nothing of it', async (type) => {
    const { mrn, resident } = stay();
    const { controlId, reason } = await accepted(message(msh(type), pid(mrn)));
    const [{ status, _links }] = await kept(controlId);
    expect([status, reason, await resident()]).toEqual(['skipped', expect.stringContaining('not stored'), undefined]);
    expect((await site.admin.read(_links.self.href)).content).toBeUndefined();
  });

  it('sends the acknowledgements that are asked for, and none for an ACK', async () => {
    const { mrn, resident } = stay();
    const asking = (id, accept, application) =>
      message(msh('ADT^A28', { 10: id, 15: accept, 16: application }), pid(mrn));
    const texts = [
      asking('a', 'NE', 'NE'),
      message(msh('ACK^A01'), 'MSA|AA|1'),
      asking('b', 'AL', 'AL'),
      asking('c', 'AL', 'NE'),
    ];
    expect((await mllp(port, texts.map(frame))).map(({ code, controlId }) => `${code} ${controlId}`)).toEqual([
      'CA b',
      'AA b',
      'CA c',
    ]);
    expect([(await post(asking('d', 'AL', 'AL'))).code, await resident()]).toEqual(['AA', expect.any(String)]);
  });
});

it('replays a message in the charset that its request named', async () => {
  const { mrn, resident } = stay();
  const controlId = unique('C');
  // These bytes are Prółęka in ISO 8859-2.
  const text = message(msh('ADT^A28', { 10: controlId, 11: 'T' }), pid(mrn, { 5: 'Pr\xf3\xb3\xeaka^Test' }));
  await feed.must('POST', '/v2/hl7', Buffer.from(text, 'latin1'), {
    'content-type': 'x-application/hl7-v2+er7; charset=iso-8859-2',
  });
  await site.admin.must('PUT', sender._links.self.href, { accepts_tests: true });
  await site.admin.must('POST', (await failed(controlId))._links.replay.href);
  expect((await site.admin.read(`/v2/resident/${await resident()}`)).lastname).toBe('Prółęka');
});

it('answers and keeps a message whose bytes are not UTF-8, and stores it once its sender has a charset', async () => {
  const { mrn, resident } = stay();
  const controlId = unique('C');
  const text = message(msh('ADT^A28', { 4: 'Kotilä', 10: controlId }), pid(mrn, { 5: 'Äijälä^Test' }));
  const [ack] = await mllp(port, [frame(Buffer.from(text, 'latin1'))]);
  expect(ack).toMatchObject({ code: 'AE', controlId, reason: expect.stringContaining('not valid UTF-8') });
  expect([ack.text.split('|')[5], await resident()]).toEqual(['Kotilä', undefined]);
  await site.admin.must('PUT', sender._links.self.href, { charset: '8859/1' });
  await site.admin.must('POST', (await failed(controlId))._links.replay.href);
  const [patient] = await fhir.all(`Patient?identifier=${mrn}`);
  expect(patient.name[0].family).toBe('Äijälä');
});
