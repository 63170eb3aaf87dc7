import { expectedIndicatorsOf, expectedOf } from './expected.js';
import { WARDS } from './people.js';
import { resultsIn, rowsOf, storedIndicatorsOf, storedOf } from './stored.js';
import { expectedTwinsOf, storedTwinsOf } from './twins.js';
import { faultsInQueues, isListedAsDuplicate, queuesOf } from './waiting.js';

const isObject = (value) => value?.constructor?.name === 'Object';
const textOf = (value) => JSON.stringify(value) ?? 'nothing';

function* differences(expected, stored, path) {
  if (isObject(expected) && isObject(stored)) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(stored)]))
      yield* differences(expected[key], stored[key], `${path}.${key}`);
  } else if (textOf(expected) !== textOf(stored)) {
    yield `${path} should be ${textOf(expected)}, but is ${textOf(stored)}`;
  }
}

/**
 * Holds the record to the model. It gives the `faults`, and the differences that are `excused` because that very thing
 * waits for a person.
 */
export async function compare({ model, events }, site, kept, earlierIds) {
  const { admin, ids } = site;
  const listedIds = (await admin.allPages('/v2/residents?limit=1000')).map(({ id }) => id);
  const dueCases = await admin.allPages(`/v2/organization/${site.homeId}/due-cases?within_days=100`);
  const queues = await queuesOf(site, kept);
  const faults = [...faultsInQueues(queues, kept, events)];
  const excused = [];
  const report = (person, texts) => faults.push(...[...texts].map((text) => ({ person, text })));

  const rows = new Map();
  const expected = new Map();
  for (const [key, resident] of model.residents) {
    rows.set(key, await rowsOf(site, ids.get(key)));
    expected.set(key, expectedOf(model, resident));
  }

  for (const { key, value, resident } of model.results) {
    const { filedOn, isLeft, refusal } = events.find((event) => event.key === key && event.trouble !== 'resent');
    if (refusal && kept.some((one) => one.key === key && queues[one.queue].some((item) => item.key === key))) {
      delete expected.get(resident.key).results[value];
      excused.push('refused result');
    } else if (isLeft && (await isListedByUnmerge(site, filedOn, rows.get(filedOn), value))) {
      delete expected.get(resident.key).results[value];
      expected.get(filedOn).results[value] = 1;
      excused.push('unassigned result');
    }
  }

  for (const [key, { copyOf, mergedInto }] of model.residents) {
    const person = copyOf ?? key;
    report(person, differences(expected.get(key), storedOf(site, rows.get(key), { listedIds, dueCases }), key));
    report(person, differences(expectedTwinsOf(site, rows.get(key)), storedTwinsOf(rows.get(key)), `${key} twins`));
    if (!copyOf || mergedInto) continue;
    if (isListedAsDuplicate(queues, ids.get(key), ids.get(copyOf))) excused.push('unmerged copy');
    else report(person, [`${key} is not listed as a duplicate`]);
  }

  const known = [...earlierIds, ...ids.values()];
  for (const id of listedIds.filter((one) => !known.includes(one)))
    faults.push({ text: `A resident was made of nobody: ${textOf(await admin.read(`/v2/resident/${id}`))}` });

  for (const [wards, id] of [[WARDS, site.homeId], ...WARDS.map((ward) => [[ward], site.wards[ward]])]) {
    const stored = await admin.read(`/v2/organization/${id}/indicators`);
    const due = expectedIndicatorsOf(model, wards, stored.as_of);
    report(undefined, differences(due, storedIndicatorsOf(stored), `indicators of ${wards}`));
  }
  return { faults, excused };
}

async function isListedByUnmerge({ admin, ids }, survivor, rows, value) {
  const result = resultsIn(rows).find(({ valueQuantity }) => valueQuantity.value === value);
  const merges = await admin.allPages(`/v2/resident/${ids.get(survivor)}/merges`);
  return merges.some(({ added_since }) => added_since?.some(({ id }) => id === `Observation/${result?.id}`));
}
