import { at, expectInAnyOrder, sorted } from '../support/any-order.js';
import { accepted, fhir, site, stay } from '../support/feed.js';
import { obr, obx, segment } from '../support/hl7.js';

describe('results', () => {
  const result = (issued, taken, value, status = 'F', fields = {}) =>
    at(
      issued,
      'ORU^R01',
      obr('F1', { 7: `2026${taken}00`, 25: status, ...fields }),
      ...(value ? [obx('NM', value, { 11: status })] : []),
    );
  const read = async (all) => [
    (await all('DiagnosticReport')).map(({ result }) => result.length),
    sorted(
      (await all('Observation')).map((one) => [
        one.effectiveDateTime.slice(5, 13),
        one.valueQuantity.value,
        one.status,
      ]),
    ),
  ];

  it.each([
    ['filler', {}],
    ['placer', { 2: 'P1', 3: '' }],
  ])("of three draws under one %s's number stay three", (_, numbers) =>
    expectInAnyOrder(
      [
        result('030108', '030107', '2.1', 'F', numbers),
        result('030113', '030112', '6', 'F', numbers),
        result('030118', '030117', '9', 'F', numbers),
      ],
      read,
      [
        [1, 1, 1],
        [
          ['03-01T07', 2.1, 'final'],
          ['03-01T12', 6, 'final'],
          ['03-01T17', 9, 'final'],
        ],
      ],
    ),
  );

  it("with only their specimens' times stay apart", () => {
    const draw = (day, value) =>
      at(
        `${day}08`,
        'OUL^R22',
        segment('SPM', { 4: 'BLD', 17: `2026${day}0600` }),
        obr('F1', { 7: '' }),
        obx('NM', value),
      );
    return expectInAnyOrder([draw('0301', '2.1'), draw('0302', '6')], read, [
      [1, 1],
      [
        ['03-01T06', 2.1, 'final'],
        ['03-02T06', 6, 'final'],
      ],
    ]);
  });

  it('with no time of day do not replace each other in silence', async () => {
    const { mrn } = stay();
    const send = (issued, value) =>
      accepted(at(issued, 'ORU^R01', obr('F1', { 7: '20260301' }), obx('NM', value))(mrn));
    await send('030108', '2.10');
    expect((await send('030109', '2.10')).reason).toBeUndefined();
    expect((await send('030113', '6')).reason).toContain('Two final values');
  });

  it('of one report at other times are other results', () => {
    const draw = (hour, value) =>
      at(`0301${hour}`, 'ORU^R01', obr('F1'), obx('NM', value, { 14: `20260301${hour}00` }));
    return expectInAnyOrder([draw('07', '2.1'), draw('12', '6')], read, [
      [2],
      [
        ['03-01T07', 2.1, 'final'],
        ['03-01T12', 6, 'final'],
      ],
    ]);
  });

  it('are replaced by a correction that moves their time to another month', () =>
    expectInAnyOrder([result('020107', '013123', '6.8'), result('020109', '020101', '4.1', 'C')], read, [
      [1],
      [['02-01T01', 4.1, 'corrected']],
    ]));

  it('of another draw survive a correction that comes before its own original', () =>
    expectInAnyOrder(
      [result('030108', '030107', '2.1'), result('030113', '030112', '6'), result('030115', '030112', '7', 'C')],
      read,
      [
        [1, 1],
        [
          ['03-01T07', 2.1, 'final'],
          ['03-01T12', 7, 'corrected'],
        ],
      ],
    ));

  it('of a later draw are stored, even if they were first taken for the original of a correction', async () => {
    const { mrn, resident } = stay();
    for (const text of [
      result('030120', '030112', '7', 'C'),
      result('030118', '030117', '9'),
      result('030113', '030112', '6'),
    ])
      await accepted(text(mrn));
    const id = await resident();
    expect((await read((type) => fhir.all(`${type}?patient=${id}`)))[1]).toEqual([
      ['03-01T12', 7, 'corrected'],
      ['03-01T17', 9, 'final'],
    ]);
    expect(await site.admin.read(`/v2/hl7-messages?status=skipped&resident_id=${id}`)).toEqual([]);
  });

  it('of an earlier day survive a correction that moves the time of another', () =>
    expectInAnyOrder(
      [result('030108', '030107', '1'), result('030213', '030212', '2'), result('030220', '030211', '3', 'C')],
      read,
      [
        [1, 1],
        [
          ['03-01T07', 1, 'final'],
          ['03-02T11', 3, 'corrected'],
        ],
      ],
    ));

  it('end with their last correction', () =>
    expectInAnyOrder(
      [
        result('030108', '030107', '1', 'P'),
        result('030109', '030107', '2'),
        result('030110', '030107', '3', 'C'),
        result('030111', '030107', '4', 'C'),
      ],
      read,
      [[1], [['03-01T07', 4, 'corrected']]],
    ));

  it('are not replaced by a draw that was announced first', () =>
    expectInAnyOrder(
      [result('030106', '030112', '', 'I'), result('030108', '030107', '2.1'), result('030113', '030112', '6')],
      async (all) => (await read(async (type) => (await all(type)).filter(({ status }) => status === 'final')))[1],
      [
        ['03-01T07', 2.1, 'final'],
        ['03-01T12', 6, 'final'],
      ],
    ));

  it('are cancelled with their report', () =>
    expectInAnyOrder([result('030108', '030107', '41'), result('030109', '030107', '', 'X')], read, [
      [1],
      [['03-01T07', 41, 'cancelled']],
    ]));
});
