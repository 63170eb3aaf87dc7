import { useDeployment } from '../support/deployment.js';
import { concept, fhirOf, observation } from '../support/fhir.js';
import { textOf } from './test-data.js';

const site = useDeployment();
const DAY = '2026-01-02';

/** Only the text can hold a comma, and it is not used. */
const OFFICIAL = textOf('mds/mds-1.17-answer-codes.csv')
  .trim()
  .split(/\r?\n/)
  .map((line) => /^(\w+),([\d-]+),([^,]+),.*,(LA\d+-\d)$/.exec(line))
  .filter(Boolean)
  .map(([, item, question, code, answer]) => ({ item, question, code, answer }));

/** D0200 is now D0150, each box of a list is an item, and J0410 numbers the answers of J0400 the other way round. */
function today({ item, code, ...coded }) {
  if (item === 'C0900' || item === 'J0800') return { ...coded, item: item + code, code: '1' };
  if (item === 'J0400') return { ...coded, item: 'J0410', code: code === '9' ? code : String(5 - code) };
  return { ...coded, item: item.replace('D0200', 'D0150'), code };
}

it('prefill understands every official LOINC answer to an item of mds3-core, with no words to help', async () => {
  const { sections } = await site.admin.read('/v2/instrument/mds3-core');
  const sectionOf = new Map(sections.flatMap((section) => section.items.map(({ id }) => [id, section])));
  const waiting = OFFICIAL.map(today).filter(({ item }) => sectionOf.has(item));
  expect(waiting).toHaveLength(726);

  const misread = [];
  while (waiting.length > 0) {
    // Each resident gets one answer to each question, all of one section.
    const section = sectionOf.get(waiting[0].item);
    const ofSection = waiting.filter(({ item }) => sectionOf.get(item) === section);
    // Beside a disclosure of self-harm a denial is rightly withheld, so its four questions count as one.
    const topicOf = ({ item, question }) => (/^D0(150|500)I/.test(item) ? 'self-harm' : question);
    const round = [...new Map(ofSection.map((one) => [topicOf(one), one])).values()];
    const answers = section.id.startsWith('GG') ? { [section.items[0].id]: '-' } : {};
    const draft = await site.make.assessment({ reference_date: DAY, answers });
    const subject = { reference: `Patient/${draft.resident_id}` };
    for (const one of round) {
      const coded = { code: concept(one.question), valueCodeableConcept: concept(one.answer) };
      await fhirOf(site.admin).create(observation({ ...coded, subject, effectiveDateTime: DAY }));
      waiting.splice(waiting.indexOf(one), 1);
    }
    const { proposals } = await site.admin.must('POST', `/v2/assessment/${draft.id}/prefill`);
    misread.push(...round.filter(({ item, code }) => !proposals.some((one) => one.item === item && one.code === code)));
  }
  expect(misread).toEqual([]);
});
