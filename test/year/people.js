import { addDays } from './days.js';

export const WARDS = ['EAST', 'WEST', 'NORTH'];
/** These OIDs are in the arc that is set aside for examples. */
export const HOME = 'urn:oid:2.999.1';
export const HOSPITAL = 'urn:oid:2.999.2';

const SYLLABLES = ['ba', 'de', 'fi', 'go', 'ku', 'la', 'mi', 'no', 'pu', 'ri', 'so', 'tu'];
const word = (random) => Array.from({ length: 5 }, () => random.pick(SYLLABLES)).join('');

export const familyName = (random) => `Fictitious${word(random)}`;
export const birthDate = (random) => addDays('1925-01-01', random.between(0, 9000));
export const detailsOf = (random) => ({
  given: `Test${word(random)}`,
  family: familyName(random),
  birthDate: birthDate(random),
  sex: random.pick(['male', 'female']),
});

/** Every fourth person is a twin of the one before, since twins are who gets merged by mistake. */
export function peopleOf(random, seed, count) {
  const people = [];
  for (let index = 0; index < count; index++) {
    const details = detailsOf(random);
    people.push({
      key: `resident-${index + 1}`,
      number: { system: HOME, value: `${seed}-${index + 1}` },
      details: index % 4 === 1 ? { ...people.at(-1).details, given: details.given } : details,
    });
  }
  return people;
}
