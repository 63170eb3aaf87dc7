// Asks a site the recorded questions, and compares its answers with a release's.
import { resourcesIn } from '../support/fhir.js';

/** Gives the status and body for each path, without the ports, which differ from run to run. */
export async function answersOf(api, paths) {
  const answers = {};
  for (const path of paths) {
    const [route, query] = path.split('?');
    const { status, body } = route.endsWith('/_search')
      ? await api.post(route, Object.fromEntries(new URLSearchParams(query)))
      : await api.get(path);
    const answer = status === 200 ? { status, body: isSearch(body) ? matchesIn(body) : body } : { status };
    answers[path] = JSON.parse(JSON.stringify(answer).replaceAll(/http:\/\/127\.0\.0\.1:\d+/g, 'http://loopback'));
  }
  return answers;
}

const isSearch = ({ resourceType, type }) => resourceType === 'Bundle' && type === 'searchset';

/** A FHIR search only has to name its matches, as each version of a resource is read by itself. */
const matchesIn = (bundle) => resourcesIn(bundle).map(({ id, meta }) => ({ id, version: Number(meta.versionId) }));

const GROWING = Symbol('growing');

/** Marks an expected list as one that may have gained items, and in any place. */
export const mayGrow = (list) => Object.assign(list, { [GROWING]: true });

/** Says where `actual` lacks or contradicts `expected`. An object may have gained fields; a list must be the same. */
export function* faultsOf(expected, actual, place = '') {
  if (Array.isArray(expected) && Array.isArray(actual)) yield* faultsOfList(expected, actual, place);
  else if (isRecord(expected) && isRecord(actual)) {
    for (const [name, value] of Object.entries(expected)) yield* faultsOf(value, actual[name], `${place} ${name}`);
  } else if (expected !== actual) yield `${place}: expected ${brief(expected)}, but got ${brief(actual)}`;
}

function* faultsOfList(expected, actual, place) {
  if (!expected[GROWING] && expected.length === actual.length) {
    for (const [index, item] of expected.entries()) yield* faultsOf(item, actual[index], `${place}[${index}]`);
    return;
  }
  if (!expected[GROWING]) yield `${place}: expected ${expected.length} items, but got ${actual.length}`;
  for (const item of expected)
    if (!actual.some((other) => faultsOf(item, other).next().done)) yield `${place}: lacks ${brief(item)}`;
}

const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const brief = (value) => JSON.stringify(value)?.slice(0, 200) ?? 'nothing';
