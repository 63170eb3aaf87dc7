import type { XmlElement } from './xml.js';
import type { EntryKey } from '../../engine/transaction/entry-key.js';
import { hasCode, plainConceptIn } from './concepts.js';
import { all, attribute, isNegated, statementsIn, templatesOf } from './elements.js';
import { identifiersIn, tokenOf } from './identifiers.js';
import { statementKey, type StatementKey } from './keys.js';
import { problemIn } from './readings.js';
import { entriesOf } from './sections.js';
import { warnAt } from './warnings.js';

/** C-CDA 1.1 puts these templates in the functional status section. */
const COGNITIVE_TEMPLATES = ['73', '74', '75'];
/** These codes only say that the value is a finding, so the value tells one such observation from another. */
const GENERIC_CODES = ['54522-8', '75275-8', '373930000', '248536006', '55607006', '404684003', 'ASSERTION'];

/** The source of one Observation of functional or mental status. */
export interface Finding {
  /** The statement and then its ancestors, which supply a missing time or author. */
  lineage: XmlElement[];
  key: StatementKey;
  category: string;
  members: EntryKey['reference'][];
}

const timeOf = (statement: XmlElement): string | undefined =>
  attribute(statement, 'effectiveTime.value') ?? attribute(statement, 'effectiveTime.low.value');

/** Returns what distinguishes a finding besides its id, code and time. An item of a scale often has only a code. */
function contextOf([statement = {}, ...around]: XmlElement[], written: string): string[] {
  const value = GENERIC_CODES.some((code) => hasCode(statement.code, code))
    ? plainConceptIn(statement.value)
    : undefined;
  const holders = statement.id && identifiersIn(statement.id).length > 0 ? [] : around;
  const dated = [...around, ...all(statement, 'component.observation')];
  return [
    value?.coding[0]?.code ?? value?.text ?? '',
    timeOf(statement) ? '' : (dated.map(timeOf).find(Boolean) ?? written),
    ...holders.map((one) => identifiersIn(one.id).map(tokenOf)[0] ?? attribute(one, 'code.code') ?? ''),
  ];
}

/** The members of an organizer and the items of a scale. A comment becomes a note, and a visit a reference. */
const partsOf = (statement: XmlElement): [string, XmlElement][] =>
  [...all(statement, 'component'), ...all(statement, 'entryRelationship')]
    .flatMap((link) =>
      isNegated(link) ? (warnAt(link, 'has a negated part, which was not mapped') ?? []) : statementsIn(link),
    )
    .filter(
      ([name, part]) => name !== 'encounter' && !templatesOf(part).includes('64') && !hasCode(part.code, '48767-8'),
    );

/** The findings of both kinds of section, each after its members. */
export function findingsOf(patient: EntryKey, written: string): Finding[] {
  const findings: Finding[] = [];
  const add = (name: string, statement: XmlElement, around: XmlElement[], usual: string): EntryKey['reference'][] => {
    const isGroup = name === 'organizer';
    const problem = isGroup ? undefined : problemIn(name, statement);
    if (problem) return warnAt(statement, `has ${problem}, which was not mapped`) ?? [];
    const lineage = [statement, ...around];
    const category = templatesOf(statement).some((one) => COGNITIVE_TEMPLATES.includes(one))
      ? 'cognitive-status'
      : usual;
    const members = partsOf(statement).flatMap(([kind, part]) => add(kind, part, lineage, category));
    if (isGroup && members.length === 0) return warnAt(statement, 'has no observation, and was not mapped') ?? [];
    if (isGroup && !plainConceptIn(statement.code)) return members;
    const key = statementKey('Observation', [statement], patient, contextOf(lineage, written));
    if (!key.isRepeat) findings.push({ lineage, key, category, members });
    return [key.reference];
  };
  for (const { name, statement } of entriesOf('functional')) add(name, statement, [], 'functional-status');
  for (const { name, statement } of entriesOf('mental')) add(name, statement, [], 'cognitive-status');
  return findings;
}
