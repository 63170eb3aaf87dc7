import type { XmlElement } from './xml.js';
import { conceptIn, hasCode } from './concepts.js';
import { all, attribute, first, statementsIn } from './elements.js';
import { wordsIn } from './narrative.js';
import { isPlaceholder } from './placeholders.js';
import { isAboutAnother, isDenied } from './qualifiers.js';
import { timeIn } from './times.js';
import { warnAt } from './warnings.js';

const SYSTOLIC = '8480-6';
const DIASTOLIC = '8462-4';

/** The source of one Observation. */
export interface Reading {
  statement: XmlElement;
  /** The halves of a blood pressure. */
  pressures?: XmlElement[];
}

/** Returns the reason why a part cannot become an Observation, if any. */
export function problemIn(name: string, statement: XmlElement): string | undefined {
  if (name !== 'observation') return 'a part that is not an observation';
  if (isDenied(statement)) return 'a negated observation';
  if ((attribute(statement, 'moodCode') ?? 'EVN') !== 'EVN') return 'an observation that is only planned';
  if (isAboutAnother(statement)) return 'an observation of somebody else';
  if (isPlaceholder(statement)) return 'an observation that only says that nothing is recorded';
  return (conceptIn(statement.code) ?? wordsIn(statement, 'text'))
    ? undefined
    : 'an observation without a code or a name';
}

function observationsIn(holders: XmlElement[]): XmlElement[] {
  return holders.flatMap(statementsIn).flatMap(([name, statement]) => {
    if (name === 'organizer') return observationsIn(all(statement, 'component'));
    // An encounter component only refers to the visit.
    if (name === 'encounter') return [];
    const problem = problemIn(name, statement);
    if (problem) return warnAt(statement, `has ${problem}, which was not mapped`) ?? [];
    if (first(statement, 'entryRelationship.observation') ?? first(statement, 'entryRelationship.organizer'))
      warnAt(statement, 'has observations within an observation, which were not mapped');
    return [statement];
  });
}

/** The observations of an organizer's components. A systolic and a diastolic pressure of one time are paired in their order. */
export function readingsIn(components: XmlElement[]): Reading[] {
  const readings: Reading[] = [];
  const waiting = new Map<string, XmlElement[][]>();
  for (const statement of observationsIn(components)) {
    const half = [SYSTOLIC, DIASTOLIC].find((code) => hasCode(statement.code, code));
    if (!half) {
      readings.push({ statement });
      continue;
    }
    const time = timeIn(statement.effectiveTime) ?? '';
    const pair = waiting.get(time + half)?.shift();
    if (pair) pair.splice(half === SYSTOLIC ? 0 : 1, 0, statement);
    else {
      const pressures = [statement];
      const wanted = time + (half === SYSTOLIC ? DIASTOLIC : SYSTOLIC);
      waiting.set(wanted, [...(waiting.get(wanted) ?? []), pressures]);
      readings.push({ statement, pressures });
    }
  }
  return readings.map(({ statement, pressures }) => ({ statement: pressures?.[0] ?? statement, pressures }));
}
