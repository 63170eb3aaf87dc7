import {
  allergen,
  coded,
  codeOf,
  concern,
  document,
  dose,
  id,
  link,
  mapped,
  organizer,
  pq,
  result,
  RXNORM,
  section,
  SNOMED,
  stated,
  status,
  urls,
} from '../../../../../test/support/ccda.js';
import { converted } from '../../../../../test/support/mapper.js';

describe('the header', () => {
  const ssn = '<id root="2.16.840.1.113883.4.1" extension="999-00-0001"/>';

  it('finds the patient by the record number, and not by the SSN', () => {
    const { json } = converted(document('', { ids: `${ssn}<id root="2.999.2" extension="TEST-1"/>` }));
    expect(json.entry[0].request).toEqual({
      method: 'POST',
      url: 'Patient',
      ifNoneExist: 'identifier=urn%3Aoid%3A2.999.2|TEST-1',
    });
  });

  it.each([ssn, '<id root="2.999.2"/>'])('gives a document with only %s a Patient of its own', (ids) => {
    const [one, other] = ['D1', 'D2'].map((name) => converted(document('', { ids }).replace('D1', name)));
    expect(urls(one)[0]).not.toBe(urls(other)[0]);
    expect(one.warnings).toEqual([expect.stringContaining('no record number')]);
  });

  it('refuses a document without a patient identifier', () => {
    expect(() => converted(document('', { ids: '<id nullFlavor="UNK" root="2.999.2"/>' }))).toThrow(
      'patientRole has no id',
    );
  });

  it('keeps XML of another encoding so that it still reads right', () => {
    const xml = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>${document()}`;
    const [{ attachment }] = converted(Buffer.from(xml('ISO-8859-1'), 'latin1')).one('DocumentReference').content;
    expect(Buffer.from(attachment.data, 'base64').toString()).toBe(xml('UTF-8'));
  });

  it('reads any prefix', () => {
    const xml = document(section('11450-4', [concern(coded('38341003'))]));
    const prefixed = xml.replace(/<(\/?)(?=\w)/g, '<$1c:').replace('xmlns=', 'xmlns:c=');
    expect(converted(prefixed).one('Condition')).toMatchObject(converted(xml).one('Condition'));
  });

  it.each([
    ['<text mediaType="text/rtf" representation="B64">YW Jj</text>', { contentType: 'text/rtf', data: 'YWJj' }],
    ['<text><reference value="a b.pdf"/></text>', { url: 'a%20b.pdf' }],
  ])('attaches the body %s', (text, attachment) => {
    const xml = document(text).replaceAll('structuredBody', 'nonXMLBody');
    expect(converted(xml).one('DocumentReference').content[1]).toEqual({ attachment });
  });

  it('makes one Encounter of a visit that is in the header and in the section', () => {
    const header = `<componentOf><encompassingEncounter>${id('V')}<dischargeDispositionCode code="01"/></encompassingEncounter></componentOf>`;
    const visit = `<encounter>${id('W')}${id('V')}<effectiveTime><low value="20260101"/><high value="20260105"/></effectiveTime>
      ${link('SUBJ', `<act><code code="29308-4"/>${link('SUBJ', `<observation>${coded('233604007')}</observation>`)}</act>`)}</encounter>`;
    const { all, one } = converted(document(section('46240-8', [visit]), { header }));
    expect(all('Encounter')).toMatchObject([
      { status: 'finished', diagnosis: [{}], hospitalization: { dischargeDisposition: { coding: [{ code: '01' }] } } },
    ]);
    expect(codeOf(one('Condition').category[0])).toBe('encounter-diagnosis');
  });
});

describe('problems and allergies', () => {
  it.each([
    ['active', '', 'active'],
    ['completed', '', 'inactive'],
    ['completed', stated('55561003'), 'active'],
    ['active', stated('413322009'), 'resolved'],
    ['completed', '<effectiveTime><high value="2025"/></effectiveTime>', 'resolved'],
    ['active', '<effectiveTime><high value="2025"/></effectiveTime>', 'inactive'],
    ['nullified', '', undefined],
  ])('takes the status from a concern that is %s, with %s', (state, inner, expected) => {
    expect(codeOf(mapped('11450-4', concern(coded('38341003') + inner, state)).one('Condition').clinicalStatus)).toBe(
      expected,
    );
  });

  it('refutes a negated problem', () => {
    const condition = mapped('11450-4', concern(coded('38341003'), 'active', 'negationInd="true"')).one('Condition');
    expect([condition.verificationStatus, condition.clinicalStatus].map(codeOf)).toEqual(['refuted', 'inactive']);
  });

  it('takes translations, and words from the narrative', () => {
    const value = `<value xsi:type="CD" nullFlavor="OTH"><originalText><reference value="#p"/></originalText>
      <translation code="I10" codeSystem="2.16.840.1.113883.6.90"/></value>`;
    const text = '<text><content ID="p">High <sub>blood</sub> pressure</content></text>';
    expect(converted(document(section('11450-4', [concern(value)], text))).one('Condition').code).toEqual({
      coding: [{ system: 'http://hl7.org/fhir/sid/icd-10-cm', code: 'I10' }],
      text: 'High blood pressure',
    });
  });

  it.each([
    ['419199007', 'nullFlavor="NA"', '716186003', undefined],
    ['416098002', 'nullFlavor="NA"', '409137002', undefined],
    ['420134006', 'nullFlavor="NA"', '420134006', 'refuted'],
    ['416098002', `code="7980" ${RXNORM}`, '7980', 'refuted'],
  ])('never makes an allergy of a negated %s to %s', (kind, substance, code, verification) => {
    const allergy = mapped('48765-2', concern(coded(kind) + allergen(substance), 'active', 'negationInd="true"')).one(
      'AllergyIntolerance',
    );
    expect([allergy.code, allergy.verificationStatus].map(codeOf)).toEqual([code, verification]);
  });

  it("gives a reaction the allergy's severity", () => {
    const inner =
      link('MFST', `<observation>${coded('247472004')}</observation>`) +
      link('SUBJ', `<observation><code code="SEV"/>${coded('24484000')}</observation>`);
    expect(
      mapped('48765-2', concern(coded('416098002') + allergen(`code="7980" ${RXNORM}`) + inner)).one(
        'AllergyIntolerance',
      ),
    ).toMatchObject({
      type: 'allergy',
      category: ['medication'],
      reaction: [{ manifestation: [{ coding: [{ code: '247472004' }] }], severity: 'severe' }],
    });
  });
});

describe('medications, vaccines and procedures', () => {
  it.each([
    ['10160-0', 'EVN', 'MedicationStatement', { status: 'not-taken' }],
    ['10160-0', 'INT', 'MedicationRequest', { doNotPerform: true, intent: 'order' }],
    ['11369-6', 'EVN', 'Immunization', { status: 'not-done' }],
    ['11369-6', 'INT', 'MedicationRequest', { doNotPerform: true }],
  ])('keeps the negation in section %s and mood %s', (code, mood, type, expected) => {
    expect(mapped(code, dose(status('completed'), `moodCode="${mood}" negationInd="true"`)).one(type)).toMatchObject(
      expected,
    );
  });

  it('gives no vaccine that is marked as unknown', () => {
    const { all, warnings } = mapped('11369-6', dose('', 'moodCode="EVN" nullFlavor="UNK"'));
    expect(all('Immunization')).toEqual([]);
    expect(warnings[0]).toContain('marked as unknown');
  });

  it('keeps the negation of a procedure', () => {
    const procedure = `<procedure negationInd="true"><code code="73761001" ${SNOMED}/>${status('completed')}</procedure>`;
    expect(mapped('47519-4', procedure).one('Procedure').status).toBe('not-done');
  });

  it.each([
    ['"PIVL_TS"><period value="8" unit="h"/>', { frequency: 1, period: 8, periodUnit: 'h' }],
    [
      '"PIVL_TS" institutionSpecified="true"><period value="8" unit="h"/>',
      { frequency: 3, period: 1, periodUnit: 'd' },
    ],
    [
      '"PIVL_TS"><period><low value="4" unit="h"/><high value="6" unit="h"/></period>',
      { frequency: 1, period: 4, periodMax: 6, periodUnit: 'h' },
    ],
    ['"EIVL_TS"><event code="ACM"/><offset><low value="1" unit="h"/></offset>', { when: ['ACM'], offset: 60 }],
  ])('reads the schedule %s', (time, repeat) => {
    const { dosage } = mapped('10160-0', dose(`<effectiveTime xsi:type=${time}</effectiveTime>`)).one(
      'MedicationStatement',
    );
    expect(dosage).toEqual([{ timing: { repeat } }]);
  });

  it('counts the refills of a prescription that has not ended', () => {
    const inner = `${status('completed')}<effectiveTime><high value="20270101"/></effectiveTime>${link('REFR', '<supply moodCode="INT"><repeatNumber value="3"/></supply>')}`;
    expect(mapped('10160-0', dose(inner, 'moodCode="INT"')).one('MedicationRequest')).toMatchObject({
      status: 'active',
      dispenseRequest: { numberOfRepeatsAllowed: 2 },
    });
  });
});

describe('results and vital signs', () => {
  it.each([
    ['"INT" value="0"/>', { valueInteger: 0 }],
    ['"REAL" value="1.5"/>', { valueQuantity: { value: 1.5 } }],
    ['"BL" value="false"/>', { valueBoolean: false }],
    ['"ST">12</value>', { valueString: '12' }],
    ['"PQ" value="trace" unit="g"/>', { valueString: 'trace g' }],
    ['"PQ" nullFlavor="NA"/>', { dataAbsentReason: { coding: [{ code: 'not-applicable' }] } }],
    ['"IVL_PQ"><high value="5" unit="g" inclusive="false"/></value>', { valueQuantity: { value: 5, comparator: '<' } }],
    [
      '"IVL_PQ"><low value="0" unit="g"/><high value="5" unit="g"/></value>',
      { valueRange: { low: { value: 0 }, high: { value: 5 } } },
    ],
    ['"RTO"><numerator value="1"/><denominator value="64"/></value>', { valueRatio: { denominator: { value: 64 } } }],
  ])('reads the value %s', (value, expected) => {
    expect(mapped('30954-2', result('718-7', `<value xsi:type=${value}`)).one('Observation')).toMatchObject(expected);
  });

  it("keeps a decimal's digits, and takes the organizer's time in the document's zone", () => {
    const { text, one } = mapped('30954-2', organizer(result('718-7', pq('13.20', 'g/dL'))));
    expect(text).toContain('"value":13.20,');
    expect(one('Observation').effectiveDateTime).toBe('2026-02-01T08:30:00-06:00');
    expect(one('DiagnosticReport').result).toHaveLength(1);
  });

  it.each([
    ['20260302', '202603012200-0500', '2026-03-01T22:00:00-05:00'],
    ['202603', '202602282200-0500', '2026-02-28T22:00:00-05:00'],
    ['20260302', '202603020100+0300', '2026-03-02'],
    ['202603012300-0500', '202603020100+0300', '2026-03-02T01:00:00+03:00'],
  ])('dates a panel of results from %s and %s as %s', (one, other, earliest) => {
    for (const times of [
      [one, other],
      [other, one],
    ]) {
      const parts = times.map(
        (time) => `<component>${result('718-7', `<effectiveTime value="${time}"/>`)}</component>`,
      );
      const report = mapped('30954-2', `<organizer>${parts.join('')}</organizer>`).one('DiagnosticReport');
      expect(report.effectiveDateTime).toBe(earliest);
    }
  });

  it('pairs blood pressures in their order', () => {
    const halves = [
      ['8462-4', '80'],
      ['8480-6', '120'],
      ['8480-6', '140'],
      ['8462-4', '90'],
    ];
    const { all } = mapped('8716-3', organizer(...halves.map(([code, value]) => result(code, pq(value, 'mm[Hg]')))));
    const pair = (...values: number[]) => ({ component: values.map((value) => ({ valueQuantity: { value } })) });
    expect(all('Observation')).toMatchObject([pair(120, 80), pair(140, 90), { hasMember: [{}, {}] }]);
  });
});

describe('keys', () => {
  const low = result('718-7', pq('9', 'g/dL'));
  const high = result('718-7', pq('14', 'g/dL'));
  const other = result('2345-7', pq('5', 'mmol/L'));

  it('keeps entries apart that share an id, and joins those that are the same', () => {
    expect(mapped('30954-2', low, high, other, low).all('Observation')).toHaveLength(3);
  });

  it('finds an entry again when its value and its place have changed', () => {
    expect(urls(mapped('30954-2', low, other)).sort()).toEqual(urls(mapped('30954-2', other, high)).sort());
  });

  it('keeps visits apart that share an id', () => {
    const visits = ['20260101', '20260201'].map(
      (day) => `<encounter>${id('V')}<effectiveTime value="${day}"/></encounter>`,
    );
    expect(mapped('46240-8', ...visits).all('Encounter')).toHaveLength(2);
  });
});

describe('sections', () => {
  it('maps repeated and nested ones, by their template too', () => {
    const byTemplate = section('local', [concern(coded('1'))], '<templateId root="2.16.840.1.113883.10.20.22.2.5.1"/>');
    const nested = section('11450-4', [concern(coded('2'))], section('', [concern(coded('3'))]));
    expect(converted(document(byTemplate + nested)).all('Condition')).toHaveLength(3);
  });

  it('maps the members of a care team', () => {
    const member = `<act><performer><assignedEntity><id root="2.16.840.1.113883.4.6" extension="9999999995"/>
      <assignedPerson><name><family>Testdoctor</family></name></assignedPerson></assignedEntity></performer></act>`;
    const { one } = mapped('85847-2', organizer(member));
    expect(one('CareTeam').participant).toMatchObject([{ member: { display: 'Testdoctor' } }]);
    expect(one('Practitioner').identifier).toEqual([{ system: 'http://hl7.org/fhir/sid/us-npi', value: '9999999995' }]);
  });

  it('reports all that it passes over', () => {
    const body =
      section('29762-2', [result('72166-2', '')]) +
      section('48765-2', [], '<text>Latex</text>') +
      section('30954-2', ['<supply/>', result('718-7', coded('10828004'), 'negationInd="true"')]);
    const { warnings, all } = converted(document(body));
    expect(all('Observation')).toEqual([]);
    expect(warnings).toEqual([
      'The section (48765-2) has only narrative, which was not mapped.',
      'Entry 1 of the section (30954-2) holds nothing that can be mapped.',
      'Entry 2 of the section (30954-2) has a negated observation, which was not mapped.',
      'The section (29762-2) was not mapped.',
    ]);
  });
});
