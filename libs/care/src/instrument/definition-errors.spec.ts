import { validated } from '#http';
import { BUILT_IN_INSTRUMENTS } from './built-in/index.js';
import { definitionErrors } from './definition-errors.js';
import { InstrumentDefinition } from './definition.dto.js';

function errorsAfter(change) {
  const definition = JSON.parse(JSON.stringify(BUILT_IN_INSTRUMENTS[1].definition));
  change(definition, (id) => definition.sections.flatMap(({ items }) => items).find((item) => item.id === id));
  return definitionErrors(definition).map(({ field, message }) => `${field} ${message}`);
}

describe('an instrument definition', () => {
  it.each(BUILT_IN_INSTRUMENTS)('$id version $version passes the checks of an upload', ({ definition }) => {
    expect(definitionErrors(validated(InstrumentDefinition, definition))).toEqual([]);
  });

  it.each([
    ['a repeated item', (form) => form.sections[2].items.push({ ...form.sections[2].items.at(-1) }), 'used again'],
    ['an item that takes nothing', (_, item) => delete item('D0700').codes, 'are required'],
    ['a backward range', (_, item) => (item('D0600').min = 31), 'not be below'],
    ['a dash among the codes', (_, item) => item('D0700').codes.push({ code: '-', label: 'x' }), 'neither'],
    [
      'a rule that points backwards',
      (form) => form.rules.push({ when: [{ item: 'C0100', is: ['0'] }], items: ['B0700'], allow: ['^'] }),
      'must come after',
    ],
    ['an unbound input', (form) => delete form.scales[0].inputs.year, 'inputs.year must name an item'],
    ['an input named as a method of objects', (form) => (form.scales[0].inputs.toString = 'C0200'), 'not an input'],
    ['an unknown input', (form) => (form.scales[0].inputs.age = 'C0200'), 'is not an input of bims'],
    [
      'an input with codes that the scale would misread',
      (form) => (form.scales[0].inputs.weekday = 'C0200'),
      'among 0, 1',
    ],
    ['a total before its items', (form) => (form.scales[0].inputs.weekday = 'C0600'), 'before the total'],
    ['a recode to a code of no scale', (form) => (form.scales[0].recode = { weekday: { 1: '7' } }), 'or recode them'],
    ['a recode of a code of no item', (form) => (form.scales[0].recode = { weekday: { 5: '1' } }), 'does not take'],
    ['a weight in a unit that the index does not know', (_, item) => (item('K0200B').unit = 'g'), 'one of kg'],
    [
      'a weight with a code for "unknown"',
      (_, item) => (item('K0200B').codes = [{ code: '0', label: '?' }]),
      'recode 0',
    ],
    ['a comparison of codes', (form) => (form.flags[0].criteria[0].when[0].at_least = 1), 'not a number'],
    ['a condition with no test', (form) => delete form.flags[0].criteria[0].when[0].is, 'needs a test'],
    ['a flag on an unbound scale', (form) => (form.flags[1].criteria[0].when[0].scale = 'cps'), 'one that is bound'],
    ['a rule on a scale', (form) => (form.rules[0].when = [{ scale: 'bims', below: 3 }]), 'only in a flag'],
    ['an edit that always holds', (form) => delete form.edits[1].when, 'must have a condition'],
    ['a total that cannot hold the score', (_, item) => (item('C0500').max = 10), 'takes 0 to 15'],
    ['a whole number for an index', (form) => (form.scales.at(-1).total = 'M0300A'), 'must be a decimal'],
    ['an integer too large for FHIR', (_, item) => (item('C0500').codes[0].code = '99999999999'), 'within ±'],
    ['an implied code that is not allowed', (form) => (form.rules[0].implies = '1'), 'one of allow'],
    [
      'a section in place of a required one',
      (form) => (form.sections.at(-1).instead_of = 'B'),
      'both must be optional',
    ],
    ['a cause that is none', (form) => (form.flags[0].reassessed[0].causes = ['B0100']), "the flag's criteria"],
    [
      'a box that cannot be ticked',
      (_, item) => Object.assign(item('M0300A'), { min: 2, prefill: { from: 'observation', ticked_by: 'LA33-6' } }),
      'uses 1',
    ],
    ['a weight loss with no codes', (_, item) => delete item('K0300').prefill.yes, 'yes and no'],
  ])('is refused for %s', (_, change, error) => {
    expect(errorsAfter(change)).toContainEqual(expect.stringContaining(error));
  });
});
