// Every way in which today's server is meant to answer otherwise than a release did about the same stored data.
import { mayGrow } from './answers.js';

const CARE_CORE_SCALES = 'bmi cps adl_hierarchy adl_long adl_short drs pain chess abs purs'.split(' ');

/**
 * Each entry edits the recorded answers into what is expected today. `until` is the last release that answered in the
 * old way. Assign a value that has changed, `delete` a field that is no longer compared, and mark with `mayGrow` a
 * list that gains items. An edit is given:
 *
 * - `ids`: the fixture's rows by name, from its `facts.json`;
 * - `bodyOf(path)`: one recorded body;
 * - `copiesOf(id)`: each object with that id in any answer, except in FHIR's versions, which never change;
 * - `unlist(id, pattern)`: takes that object out of the lists whose paths match.
 */
const DIFFERENCES = [
  {
    reason: 'A release may add built-in roles and scopes, and give those to the built-in roles and clients.',
    until: Infinity,
    edit({ bodyOf, copiesOf }) {
      for (const role of mayGrow(bodyOf('/v2/roles'))) {
        if (!role.built_in) continue;
        mayGrow(role.privileges);
        // A role that gains privileges gets a new version.
        delete role.version;
        delete role.updated_at;
      }
      for (const client of ['console', 'bootstrap'].flatMap(copiesOf)) delete client.scope;
    },
  },
  {
    reason: 'A release may add built-in instruments and versions of them, and the list shows only the newest.',
    until: Infinity,
    edit({ bodyOf, unlist }) {
      for (const id of ['mds3-core', 'care-core']) unlist(id, /^\/v2\/instruments$/);
      mayGrow(bodyOf('/v2/instruments'));
      mayGrow(bodyOf('/fhir/Questionnaire?_count=1000'));
    },
  },
  {
    reason: 'A resident whom a merge has retired names the survivor, leaves lists and searches, and cannot be changed.',
    until: 1,
    edit({ ids, copiesOf, unlist, bodyOf }) {
      for (const name of ['retired', 'chainA', 'chainB', 'syncedRetired']) {
        unlist(ids[name], /^\/(v2\/resident(s\?|\/_search)|fhir\/Patient\?)/);
        for (const { _links } of copiesOf(ids[name]))
          for (const link of ['update', 'open_case', 'delete']) delete _links?.[link];
      }
      const survivors = { retired: 'survivor', chainA: 'chainB', chainB: 'chainC', syncedRetired: 'moved' };
      for (const [name, survivor] of Object.entries(survivors))
        bodyOf(`/v2/resident/${ids[name]}`).merged_into = ids[survivor];
    },
  },
  {
    reason: 'A deceased resident shows the date of death, cannot be admitted, and counts in no indicator.',
    until: 1,
    edit({ ids, copiesOf, unlist, bodyOf }) {
      bodyOf(`/v2/resident/${ids.deceasedOnDate}`).deceased_date = '2026-10-05';
      for (const { _links } of [ids.deceased, ids.deceasedOnDate].flatMap(copiesOf)) delete _links?.open_case;
      for (const id of [ids.deceasedCase, ids.deceasedOnDateCase]) unlist(id, /due-cases/);
      // Both were overdue. The one in the east ward had been assessed with care-core, and so was in its scales.
      for (const [ward, cases, assessed] of [
        ['home', 2, 1],
        ['east', 1, 1],
        ['west', 1, 0],
      ]) {
        const figures = bodyOf(`/v2/organization/${ids[ward]}/indicators`);
        figures.cases -= cases;
        figures.assessed -= assessed;
        figures.assessments.overdue -= cases;
        for (const scale of assessed ? CARE_CORE_SCALES : [])
          figures.scales[scale] = { count: figures.scales[scale].count - 1 };
      }
    },
  },
];

export function expectedToday(release, recorded, ids) {
  const answers = { ...recorded.lasting, ...recorded.passing };
  const bodiesAt = (pattern) =>
    Object.entries(answers).flatMap(([path, { body }]) => (pattern.test(path) ? [body] : []));
  const tools = {
    ids,
    bodyOf: (path) => answers[path].body,
    copiesOf: (id) => [...objectsIn(bodiesAt(/^(?!.*\/_history\/)/))].filter((one) => one.id === id),
    unlist(id, pattern) {
      const lists = bodiesAt(pattern).filter((body) => Array.isArray(body) && body.some((one) => one.id === id));
      if (lists.length === 0) throw new Error(`No list at ${pattern} has ${id}.`);
      for (const list of lists) list.splice(0, list.length, ...list.filter((one) => one.id !== id));
    },
  };
  for (const { until, edit } of DIFFERENCES) if (Number(release) <= until) edit(tools);
  return recorded;
}

function* objectsIn(value) {
  if (typeof value !== 'object' || value === null) return;
  yield value;
  for (const child of Object.values(value)) yield* objectsIn(child);
}
