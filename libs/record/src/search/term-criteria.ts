import { isResourceType, localReference, type Parameter } from '#fhir';
import { isId } from '#http';
import { fold, FOLDED_LENGTH, foldedKey } from '#text';
import { type Aspect, exactTerm, hashOf, qualifierOf, REFERENCES, RESIDENTS, slotOf } from '../store/encoding.js';
import { MAX_CONTAINED } from '../store/index-rows.js';
import { type IndexCriterion, RANK, type Where } from './criterion.js';
import { badParameter, splitUnescaped, unescaped } from './query.js';
import { allOf, anyOf, type Sql } from '../store/sql.js';

/** One parameter as it was given. `values` are its alternatives, with their escapes still in. */
export interface SearchArgument {
  name: string;
  parameter: Parameter;
  values: string[];
}

export function inSlots({ paths }: Parameter, ...aspects: Aspect[]): Where {
  const slots = [...new Set(paths.flatMap((path) => aspects.map((aspect) => slotOf(path, aspect))))];
  return (row) => `${row}.slot IN (${slots.join(', ')})`;
}

function terms(slots: Where, alternatives: Where, rank = RANK.unsure): IndexCriterion {
  const where: Where = (row, sql) => `${slots(row, sql)} AND ${alternatives(row, sql)}`;
  return { kind: 'index', table: 'fhir_term', rank, where };
}

/** This is a range because, unlike LIKE, a range uses the index on every database. */
const startsWith = (column: string, prefix: string, sql: Sql): string =>
  `(${column} >= ${sql.value(prefix)} AND ${column} < ${sql.value(`${prefix}\u{10FFFF}`)})`;

function foldedValues({ name, values }: SearchArgument, most: number): string[] {
  const folded = values.map((value) => fold(unescaped(value)));
  // An empty prefix would match everything, also for a conditional delete.
  if (folded.some((text) => text.trim() === '')) throw badParameter(name, 'has a blank value');
  if (folded.some(({ length }) => length > most)) throw badParameter(name, `must have at most ${most} characters`);
  return folded;
}

export function prefixCriterion(given: SearchArgument, aspect: 'string' | 'label'): IndexCriterion {
  const prefixes = foldedValues(given, FOLDED_LENGTH);
  return terms(inSlots(given.parameter, aspect), (row, sql) =>
    anyOf(prefixes.map((prefix) => startsWith(`${row}.term`, prefix, sql))),
  );
}

export function containsCriterion(given: SearchArgument): IndexCriterion {
  const patterns = foldedValues(given, MAX_CONTAINED).map((text) => `%${text.replace(/[%_[!]/g, '!$&')}%`);
  return terms(inSlots(given.parameter, 'string', 'tail'), (row, sql) =>
    anyOf(patterns.map((pattern) => `${row}.term LIKE ${sql.value(pattern)} ESCAPE '!'`)),
  );
}

export function exactCriterion({ parameter, values }: SearchArgument): IndexCriterion {
  const hashes = values.map((value) => hashOf(unescaped(value).normalize()));
  const starts = values.map((value) => foldedKey(unescaped(value)));
  return terms(
    inSlots(parameter, 'string'),
    (row, sql) => `${row}.term IN ${sql.list(starts)} AND ${row}.qualifier IN ${sql.list(hashes)}`,
  );
}

export function uriCriterion({ parameter, values }: SearchArgument): IndexCriterion {
  const uris = values.map((value) => exactTerm(unescaped(value)));
  return terms(inSlots(parameter, 'uri'), (row, sql) => `${row}.term IN ${sql.list(uris)}`);
}

/** `code`, `system|code`, `|code` for no system, or `system|` for any code. */
export function tokenCriterion(
  { name, parameter, values }: SearchArgument,
  aspect: 'token' | 'logical',
): IndexCriterion {
  const types = parameter.paths.flatMap((path) => path.types);
  const tokens = values.map((value) => {
    const parts = splitUnescaped(value, '|').map(unescaped);
    const [code = '', system] = parts.toReversed();
    if (parts.length > 2 || (code === '' && !system))
      throw badParameter(name, 'must be code or system|code; write a | in either as \\|');
    const qualifier = system === undefined ? undefined : qualifierOf(system === '' ? undefined : system);
    return { term: code && exactTerm(types.includes('ContactPoint') ? code.toLowerCase() : code), qualifier };
  });
  const allCoded = tokens.every(({ term }) => term);
  const where: Where = (row, sql) => {
    // The list lets the index be used however many alternatives there are.
    const listed = allCoded ? [`${row}.term IN ${sql.list(tokens.map(({ term }) => term))}`] : [];
    if (tokens.every(({ qualifier }) => qualifier === undefined)) return allOf(listed);
    const each = tokens.map(({ term, qualifier }) =>
      allOf([
        ...(term ? [`${row}.term = ${sql.value(term)}`] : []),
        ...(qualifier === undefined ? [] : [`${row}.qualifier = ${sql.value(qualifier)}`]),
      ]),
    );
    return allOf([...listed, anyOf(each)]);
  };
  const identifies = allCoded && (aspect === 'logical' || types.includes('Identifier'));
  return terms(inSlots(parameter, aspect), where, identifies ? RANK.identifier : RANK.unsure);
}

/** The index rows of a reference parameter's links, to one type or to any of its targets. */
export function linkOf({ paths }: Parameter, onlyType?: string): Where {
  return (row, sql) => {
    const each = paths
      .filter(({ onlyTarget }) => !onlyType || !onlyTarget || onlyTarget === onlyType)
      .map((path) => {
        const type = onlyType ?? path.onlyTarget;
        return allOf([
          `${row}.qualifier = ${slotOf(path, 'link')}`,
          // The CASE keeps a planner from reading the index's whole range of that type.
          ...(type ? [`CASE WHEN ${startsWith(`${row}.term`, `${type}/`, sql)} THEN 1 ELSE 0 END = 1`] : []),
        ]);
      });
    return `${row}.slot = ${REFERENCES} AND ${anyOf(each)}`;
  };
}

/** `id`, `Type/id`, this server's URL for either, or any other URL. */
export function referenceCriterion(
  { parameter, values }: SearchArgument,
  base: string,
  onlyType?: string,
): IndexCriterion {
  const targets = values.map(unescaped).flatMap((value) => {
    if (isId(value))
      return (onlyType ? [onlyType] : parameter.targets).filter(isResourceType).map((type) => `${type}/${value}`);
    const target = localReference(value, base) ?? exactTerm(value);
    return onlyType && !target.startsWith(`${onlyType}/`) ? [] : target;
  });
  return referencesTo(parameter, targets);
}

export function referencesTo({ paths }: Parameter, targets: string[]): IndexCriterion {
  const where: Where = (row, sql) => {
    const byNarrowing = [...new Set(paths.map(({ onlyTarget }) => onlyTarget))].flatMap((type) => {
      const fitting = targets.filter((target) => !type || target.startsWith(`${type}/`));
      const slots = paths.filter(({ onlyTarget }) => onlyTarget === type).map((path) => slotOf(path, 'link'));
      return fitting.length === 0
        ? []
        : `${row}.term IN ${sql.list(fitting)} AND ${row}.qualifier IN (${slots.join(', ')})`;
    });
    return anyOf(byNarrowing);
  };
  const namesPatient = targets.some((target) => target.startsWith('Patient/'));
  return terms((row) => `${row}.slot = ${REFERENCES}`, where, namesPatient ? RANK.patient : RANK.reference);
}

export function aboutResident(residentId: string): IndexCriterion {
  const where: Where = (row, sql) => `${row}.term = ${sql.value(residentId)}`;
  return terms((row) => `${row}.slot = ${RESIDENTS}`, where, RANK.patient);
}
