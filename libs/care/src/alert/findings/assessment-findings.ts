import { isValue, scaleNamed } from '#scales';
import { clip } from '#text';
import { evaluate } from '../../assessment/form/answers.js';
import type { Assessment } from '../../assessment/assessment.entity.js';
import { flagsOf } from '../../assessment/form/flags.js';
import type { FlagDto } from '../../assessment/results.dto.js';
import type { Instrument } from '../../instrument/instrument.js';
import { codesOfItem, isFinding } from '../../instrument/item-values.js';
import { type Finding, SELF_HARM } from './finding.js';
import { type Disclosure, disclosureIn, levelOf, questionForCode, questionIn, selfHarmFinding } from './self-harm.js';

const MAX_DETAIL = 400;

/** Returns the assessment's urgent flags, and any self-harm that its instrument has no urgent flag for. */
export function findingsOf(assessment: Assessment, instrument: Instrument): Finding[] {
  const { answers, reference_date } = assessment;
  const disclosures = disclosuresOf(assessment, instrument);
  const selfHarm = selfHarmFinding([...disclosures.values()].flat(), reference_date);
  const copiedFrom = (items: string[]): string[] | undefined =>
    items.every((item) => answers[item]?.resources)
      ? items.flatMap((item) => answers[item]?.resources ?? [])
      : undefined;

  const hasUrgent = instrument.definition.flags?.some(({ urgent }) => urgent);
  const flags = hasUrgent ? flagsOf(evaluate(assessment, instrument)).filter(({ urgent }) => urgent) : [];
  const isSelfHarm = (flag: FlagDto): boolean =>
    flag.id === SELF_HARM || Object.keys(flag.answers).some((item) => disclosures.has(item));
  const findings = flags.map((flag): Finding => {
    const detail = clip(causesOf(flag, instrument).join('; '), MAX_DETAIL);
    const graded = isSelfHarm(flag) ? selfHarm : undefined;
    return {
      flag: flag.id,
      title: flag.title,
      detail: graded?.detail ?? detail,
      found_at: reference_date,
      topic: graded?.topic ?? flag.id,
      value: JSON.stringify([flag.answers, flag.scales]),
      grade: graded?.grade,
      isVague: graded ? graded.isVague : true,
      copiedFrom: copiedFrom(Object.keys(flag.answers)),
    };
  });
  if (!selfHarm || flags.some(isSelfHarm)) return findings;
  // Each assessment is an occurrence of its own, even on the same day.
  return [...findings, { ...selfHarm, occurrence: undefined, copiedFrom: copiedFrom([...disclosures.keys()]) }];
}

/** Describes the causes in the form's own words, as an alert is read without the form. */
function causesOf({ answers, scales }: FlagDto, instrument: Instrument): string[] {
  const answered = Object.entries(answers).map(([id, code]) => {
    const item = instrument.items.get(id);
    const label = item && codesOfItem(item).find((one) => one.code === code)?.label;
    return `${item?.text ?? id}: ${label ?? code}`;
  });
  return [...Object.entries(scales).map(([scale, value]) => `${scaleNamed(scale).title}: ${value}`), ...answered];
}

/** Returns disclosures by item id. An answer counts even if the form's rules skip its item. */
function disclosuresOf({ answers }: Assessment, instrument: Instrument): Map<string, Disclosure[]> {
  const disclosures = new Map<string, Disclosure[]>();
  for (const [id, { code }] of Object.entries(answers)) {
    const item = instrument.items.get(id);
    const question =
      item && isValue(code) && (questionForCode(item.loinc) ?? questionIn({ linkId: id, text: item.text }));
    if (!question) continue;
    const { label, loinc = [] } = codesOfItem(item).find((one) => one.code === code) ?? {};
    const coding = [...loinc.map((one) => ({ code: one })), { code, display: label }];
    const answer = { valueCodeableConcept: { coding } };
    // A form that has its own urgent flag knows its words better than we do.
    const isExplained = !isFinding(item, code) || instrument.flagsTesting(id).some(({ urgent }) => urgent);
    if (isExplained && levelOf(answer) === undefined) continue;
    const found = disclosureIn(question, answer);
    if (found.length > 0) disclosures.set(id, found);
  }
  return disclosures;
}
