import fc from 'fast-check';
import {
  allergen,
  coded,
  codeOf,
  concern,
  document,
  dose,
  id,
  link,
  LOINC,
  mapped,
  organizer,
  result,
  RXNORM,
  section,
  SNOMED,
  stated,
  status,
  urls,
} from '../../../../../test/support/ccda.js';
import { converted } from '../../../../../test/support/mapper.js';

const RUNS = { seed: 15, numRuns: 60 };
const during = (bounds: string) => `<effectiveTime xsi:type="IVL_TS">${bounds}</effectiveTime>`;
const qualifier = (name: string, value: string) => `<qualifier><name code="${name}"/><value ${value}/></qualifier>`;
const qualified = (inner: string) =>
  `<value xsi:type="CD" code="5913000" ${SNOMED} displayName="Fracture">${inner}</value>`;
const named = (words: string) => `<code nullFlavor="UNK"><originalText>${words}</originalText></code>`;
const product = (words: string) => dose(status('completed')).replace(/<code code="1191"[^>]*>/, named(words));
const types = ({ json }) => json.entry.map(({ resource }) => resource.resourceType);

describe("a medication's status", () => {
  const statusOf = (inner: string, code = '10160-0') => mapped(code, dose(inner)).one('MedicationStatement').status;
  const open = during('<low value="20250110"/><high nullFlavor="NI"/>');
  const ended = during('<low value="20250110"/><high value="20250117"/>');

  it.each([
    ['active', 'completed with a start and no end', status('completed') + open],
    ['completed', 'open but stated to be inactive', status('completed') + open + stated('73425007')],
    ['completed', 'completed at one time', `${status('completed')}<effectiveTime value="20250110"/>`],
    ['completed', 'on hold after its end', status('completed') + ended + stated('421139008')],
    ['completed', 'active after its end', status('active') + ended],
    ['stopped', 'aborted and on hold after its end', status('aborted') + ended + stated('421139008')],
    ['on-hold', 'on hold with no end', status('active') + open + stated('421139008')],
    ['active', "active and ending on the document's day", status('active') + during('<high value="20260301"/>')],
    ['entered-in-error', 'nullified', status('nullified') + ended],
  ])('is %s when it is %s', (expected, _, inner) => expect(statusOf(inner)).toBe(expected));

  it('stays completed for a dose that was administered', () =>
    expect(statusOf(status('completed') + open, '29549-3')).toBe('completed'));

  it('is current exactly while the course lasts', () => {
    const years = fc.integer({ min: 2001, max: 2050 }).filter((year) => year !== 2026);
    fc.assert(
      fc.property(fc.constantFrom('active', 'completed', 'suspended'), years, (code, year) => {
        const found = statusOf(status(code) + during(`<low value="2000"/><high value="${year}0601"/>`));
        expect(['active', 'on-hold'].includes(found)).toBe(year > 2026);
      }),
      RUNS,
    );
  });
});

describe('a unit in a translation', () => {
  const doseOf = (amount: string) =>
    mapped('10160-0', dose(amount)).one('MedicationStatement').dosage[0].doseAndRate[0];
  const units = (value: number) => `<translation value="${value}"><originalText>units</originalText></translation>`;

  it('belongs only to the same number', () => {
    fc.assert(
      fc.property(fc.nat(3), fc.nat(3), fc.constantFrom('', 'unit="1"'), (own, other, unit) => {
        expect(doseOf(`<doseQuantity value="${own}" ${unit}>${units(other)}</doseQuantity>`).doseQuantity).toEqual(
          own === other ? { value: own, unit: 'units' } : { value: own },
        );
      }),
      RUNS,
    );
  });

  it.each([
    [units(4), units(11), { low: { value: 4, unit: 'units' }, high: { value: 11, unit: 'units' } }],
    [units(11), units(4), { text: '11 units to 4 units' }],
  ])("is never a range's text by itself", (low, high, expected) => {
    const value = `<value xsi:type="IVL_PQ"><low nullFlavor="OTH">${low}</low><high nullFlavor="OTH">${high}</high></value>`;
    const range = `<referenceRange><observationRange>${value}</observationRange></referenceRange>`;
    expect(mapped('30954-2', result('6690-2', range)).one('Observation').referenceRange).toEqual([expected]);
  });
});

describe('a qualifier', () => {
  const problem = (inner: string) => mapped('11450-4', concern(qualified(inner)));

  it('keeps the side in the text and in an expression', () => {
    const { code } = problem(qualifier('272741003', 'code="7771000"')).one('Condition');
    expect([code.text, code.coding.map((one) => one.code)]).toEqual([
      'Fracture (Left)',
      ['5913000', '5913000:272741003=7771000'],
    ]);
  });

  it.each([
    ['code="410516002"', 'refuted', 'inactive'],
    ['code="X" codeSystem="2.999" displayName="Ruled out"', 'refuted', 'inactive'],
    ['code="415684004"', 'unconfirmed', 'active'],
    ['code="410515003"', undefined, 'active'],
  ])('%s makes a problem %s and %s', (value, verification, clinical) => {
    const { verificationStatus, clinicalStatus } = problem(qualifier('408729009', value)).one('Condition');
    expect([codeOf(verificationStatus), codeOf(clinicalStatus)]).toEqual([verification, clinical]);
  });

  it("does not make a relative's problem the patient's", () => {
    const { all, warnings } = problem(qualifier('408732007', 'code="72705000"'));
    expect([all('Condition'), warnings]).toEqual([[], [expect.stringContaining('somebody other')]]);
  });
});

describe('an allergy', () => {
  const pointing = allergen(`code="10180" ${RXNORM} displayName="Sulfamethoxazole"`).replace(
    '/></playingEntity>',
    '><originalText><reference value="#a"/></originalText></code></playingEntity>',
  );
  const shown = (inner: string) => link('MFST', `<observation>${inner}</observation>`);

  it.each([
    ['Blistering', 'Sulfamethoxazole'],
    ['Sulfa drugs', 'Sulfa drugs'],
  ])('whose code points at "%s" is to "%s"', (words, expected) => {
    const xml = document(section('48765-2', [concern(pointing)], `<text><content ID="a">${words}</content></text>`));
    expect(converted(xml).one('AllergyIntolerance').code.text).toBe(expected);
  });

  it.each([`<code code="SEV"/>${coded('24484000')}`, coded('24484000')])('takes no severity for a sign', (severity) => {
    const signsOf = (inner: string) =>
      mapped('48765-2', concern(pointing + inner))
        .one('AllergyIntolerance')
        .reaction.map((one) => [codeOf(one.manifestation[0]), one.severity]);
    expect(signsOf(shown(severity))).toEqual([['UNK', 'severe']]);
    expect(signsOf(shown(coded('247472004')) + shown(severity))).toEqual([['247472004', 'severe']]);
  });

  it('that only says in words that none is known gets that code', () => {
    const { code } = mapped('48765-2', concern('<text>No Known Drug Allergies</text>')).one('AllergyIntolerance');
    expect(codeOf(code)).toBe('409137002');
  });
});

describe('a placeholder', () => {
  it.each([
    ['11369-6', product('Nothing recorded for vaccines')],
    ['10160-0', product('No known medications.')],
    ['10160-0', product('Patient is not taking any medications')],
    ['11450-4', concern('<text>No active problems</text>')],
    ['48765-2', concern('<text>Allergy information not available</text>')],
    ['47519-4', `<procedure>${named('None recorded')}</procedure>`],
    ['30954-2', organizer(`<observation>${named('No data available for this section')}</observation>`)],
    ['46240-8', `<encounter>${named('No Information')}</encounter>`],
    ['47420-5', `<observation>${named('None')}</observation>`],
    [
      '42348-3',
      '<observation><code code="75320-2"/><value xsi:type="ST">No advance directives on file</value></observation>',
    ],
  ])('in section %s gives a warning and no resource', (code, entry) => {
    const outcome = mapped(code, entry);
    expect([types(outcome), outcome.warnings]).toEqual([
      ['Patient', 'DocumentReference'],
      [expect.stringContaining('not mapped')],
    ]);
  });

  it.each(['No appetite', 'Nocturia', 'Not eating', 'No history of falls', 'Non-healing wound'])(
    'is not "%s"',
    (words) => expect(mapped('11450-4', concern(`<text>${words}</text>`)).one('Condition').code.text).toBe(words),
  );
});

describe('functional and mental status', () => {
  const finding = (code: string, inner: string) => `<observation><code code="${code}" ${LOINC}/>${inner}</observation>`;
  const day = '<effectiveTime value="20260220"/>';

  it.each([
    ['47420-5', '', 'functional-status'],
    ['10190-7', '', 'cognitive-status'],
    ['47420-5', '<templateId root="2.16.840.1.113883.10.20.22.4.74"/>', 'cognitive-status'],
  ])('in section %s with "%s" is %s', (code, template, category) => {
    const { one, warnings } = mapped(code, result('54522-8', template + day + coded('105504002')));
    expect(one('Observation')).toMatchObject({ status: 'final', effectiveDateTime: '2026-02-20' });
    expect([codeOf(one('Observation').category[0]), codeOf(one('Observation').valueCodeableConcept), warnings]).toEqual(
      [category, '105504002', []],
    );
  });

  it("gives a scale's items its time, and makes them its members", () => {
    const item = link('COMP', finding('44250-9', '<value xsi:type="INT" value="0"/>'));
    const outcome = mapped('10190-7', result('44261-6', `${day}<value xsi:type="INT" value="12"/>${item}`));
    expect(outcome.all('Observation')).toMatchObject([
      { valueInteger: 0, effectiveDateTime: '2026-02-20' },
      { valueInteger: 12, hasMember: [{ reference: urls(outcome)[1] }] },
    ]);
  });

  it('keeps two findings of one day apart, even in two documents', () => {
    const [one, other] = ['105504002', '105503008'].map((code) =>
      mapped('47420-5', finding('54522-8', day + coded(code))),
    );
    expect(urls(one)[1]).not.toBe(urls(other)[1]);
  });

  it('never gives a negated finding as present', () => {
    const { all, warnings } = mapped('10190-7', result('75275-8', coded('386807006'), 'negationInd="true"'));
    expect([all('Observation'), warnings]).toEqual([[], [expect.stringContaining('negated')]]);
  });
});

describe('an advance directive', () => {
  const directive = (inner: string, attributes = '', code = '304251008') =>
    `<observation ${attributes}>${id('A')}<code code="${code}" ${SNOMED} displayName="Resuscitation"/>${inner}</observation>`;
  const refusal = coded('304253006');

  it('is a Consent with its choice, period and custodian', () => {
    const keeper =
      '<participant typeCode="CST"><participantRole><playingEntity><name>Test Keeper</name></playingEntity></participantRole></participant>';
    const entry = organizer(directive(during('<low value="20250110"/><high nullFlavor="NA"/>') + refusal + keeper));
    expect(mapped('42348-3', entry).one('Consent')).toMatchObject({
      status: 'active',
      scope: { coding: [{ code: 'adr' }] },
      provision: {
        period: { start: '2025-01-10' },
        code: [{ coding: [{ code: '304253006' }] }],
        actor: [{ reference: { display: 'Test Keeper' } }],
      },
    });
  });

  it.each([
    ['inactive', directive(during('<high value="20250110"/>') + refusal)],
    ['inactive', directive(refusal, 'negationInd="true"')],
    ['inactive', directive(coded('373067005'), '', '45473-6')],
    ['entered-in-error', directive(status('nullified') + refusal)],
    ['active', directive('', '', '304253006')],
    [undefined, directive('<value xsi:type="CD" nullFlavor="UNK"/>')],
  ])('is %s for %s', (expected, entry) => expect(mapped('42348-3', entry).one('Consent')?.status).toBe(expected));

  it.each([
    ['<value xsi:type="BL" value="false"/>', 'Resuscitation: no'],
    ['<value xsi:type="ST">None</value>', 'Resuscitation: None'],
  ])('keeps the bare answer %s beside its question', (value, text) =>
    expect(mapped('42348-3', directive(value)).one('Consent')).toMatchObject({
      status: 'active',
      provision: { code: [{ text }] },
    }),
  );
});

it.each([
  ['<high value="2019"/>', 'resolved'],
  ['<low value="2018"/>', undefined],
])('takes a past illness with %s as %s', (bounds, expected) => {
  const condition = mapped('11348-0', `<observation>${during(bounds)}${coded('233604007')}</observation>`).one(
    'Condition',
  );
  expect([codeOf(condition.code), codeOf(condition.clinicalStatus)]).toEqual(['233604007', expected]);
});

it('gives the keys that release 1 gave, so that a document sent again adds no copies', () => {
  const left = qualifier('272741003', 'code="7771000"');
  const hip = concern(`<value xsi:type="CD" nullFlavor="OTH"><originalText>Hip pain</originalText>${left}</value>`);
  const body =
    section('11348-0', [hip.replace('active', 'completed')]) + section('11450-4', [hip, concern(qualified(left))]);
  expect(urls(converted(document(body))).slice(1, 3)).toEqual([
    'urn:uuid:34140734-3fa7-8492-82f7-8a6546992de7',
    'urn:uuid:1a00a5fd-625b-86d3-88bb-412ba51d7255',
  ]);
});
