import { extensionOf, isJsonObject, type JsonObject } from '#fhir';
import { clip } from '#text';
import { choiceElement } from '../../instrument/fhir-values.js';
import { CORE_EXTENSION } from '../../instrument/instrument.fhir.js';
import { codingsIn, textsIn, wordsIn } from './concepts.js';
import { type Finding, SELF_HARM } from './finding.js';

interface Question {
  name: string;
  asksHowOften: boolean;
}

/** An answer that admits to thoughts of self-harm. */
export interface Disclosure {
  detail: string;
  /** From 1 to 3, as the PHQ counts days. Undefined if the answer gives no frequency. */
  frequency: number | undefined;
}

const PHQ_9 = { name: 'PHQ-9 item 9', asksHowOften: true };
const INTERVIEW = { name: 'Resident interview', asksHowOften: false };
const STAFF_ASSESSMENT = { name: 'Staff assessment', asksHowOften: false };

/** The questions, by LOINC code and by MDS item. D0200 was the interview's number before D0150. */
const QUESTIONS = new Map<string, Question>([
  ['44260-8', PHQ_9],
  ...['54652-3', 'D0150I1', 'D0200I1'].map((id) => [id, INTERVIEW] as const),
  ...['54653-1', 'D0150I2', 'D0200I2'].map((id) => [id, { ...INTERVIEW, asksHowOften: true }] as const),
  ...['54673-9', 'D0500I1'].map((id) => [id, STAFF_ASSESSMENT] as const),
  ...['54674-7', 'D0500I2'].map((id) => [id, { ...STAFF_ASSESSMENT, asksHowOften: true }] as const),
]);

/** Matches only a whole answer, as "No, but…" is no denial. A score, an instruction or a full stop may follow. */
const wholeAnswer = (...answers: string[]): RegExp =>
  new RegExp(
    String.raw`^(?:\d ?[-–.=:] ?)?(?:${answers.join('|')})(?: \((?:\d|enter 0 in column 2|leave column 2 blank|qualifier value)\))?[.!]*$`,
    'i',
  );
const THOUGHTS =
  '(?:any |such )?(?:thoughts(?: of (?:self[- ]harm|suicide))?|self[- ]harm|suicidal (?:ideation|thoughts)|SI)';
const NEGATION = /\b(?:no|not|never|none)\b|n['’]t\b/i;

/** Denials as LOINC and SNOMED CT code them, and as the forms word them. */
const DENIALS = [
  'LA32-8|LA6568-5|LA10997-7|373067005',
  `(?:no,? )?(?:no|never|none|not at all|not present)|none of the time|(?:never|0) or 1 day|no ${THOUGHTS}`,
];
/** Denials in other words and languages. An alert looks at an answer's score before these. */
const OTHER_DENIALS = [
  `260385009|2667000|(?:(?:patient|resident) )?den(?:ie[sd]|ial)(?: ${THOUGHTS})?|neg(?:ative)?|absent`,
  'ei(?: lainkaan| ollenkaan| koskaan)?|nej|nein|non|nunca|para nada|no en absoluto',
];
/** Matches a code or a label that says no. Prefill uses it too, so that it never applies what an alert calls a denial. */
export const DENIAL = wholeAnswer(...DENIALS, ...OTHER_DENIALS);

/** One pattern for each level, from 0 to 3. */
const ANSWERS = [
  wholeAnswer(...DENIALS, 'n|false|LA10996-9|no (?:response|answer)|not (?:asked|answered|assessed|applicable)'),
  /^(?:LA33-6|LA6569-3|LA10998-5|373066001|y|true)$|^(?:yes|present|positive)\b|several days|2(?:-| to )6 days/i,
  /^(?:LA6570-1|LA10999-3)$|more than half|half or more|7(?:-| to )11 days/i,
  /^(?:LA6571-9|LA11000-9)$|every day|12(?:-| to )14 days/i,
];
const FREQUENCIES = ['several days', 'half or more of the days', 'nearly every day'];
/** MDS codes for "no response". */
const NOT_ANSWERS = [9, 99];
/** A larger number is a code, as SNOMED CT's are. */
const MAX_SCORE = 99;

/** The other denials, and the words and codes of LOINC, SNOMED CT and HL7 for an answer that was not given. */
const NO_DISCLOSURE = wholeAnswer(
  ...OTHER_DENIALS,
  String.raw`LA4389-8|LA4489-6|261665006|443390004|UNK|ASKU|NASK|NAV|NI|N/?A|MSK|asked-\w+|masked`,
  '(?:(?:patient|resident) )?(?:refuse[sd]|decline[sd]|unable)(?: to (?:answer|respond))?|refusal|unknown|skipped',
);
const MAX_WORDS = 200;

export const questionForCode = (code: unknown): Question | undefined => QUESTIONS.get(String(code));

/** A response's item has no code, but its `linkId` or `definition` often ends in one, and the wording is standard. */
export function questionIn({ linkId, definition, text }: JsonObject): Question | undefined {
  const named = [linkId, definition].map((id) => questionForCode(/[\w-]*$/.exec(String(id).slice(-20))?.[0]));
  return named.find(Boolean) ?? (/better off dead/i.test(String(text)) ? PHQ_9 : undefined);
}

/**
 * Grades an answer from 0 (no) to 3, or returns undefined for unknown words.
 * Words count before numbers, as some forms number their answers from 1.
 */
export function levelOf(answer: JsonObject): number | undefined {
  const [type, value] = choiceElement(answer, 'value');
  if (!type) return 0;
  const texts = (isJsonObject(value) ? textsIn(value) : [String(value)]).map((text) =>
    text.trim().replace(/\s+/g, ' '),
  );
  // If a code and its label disagree, the graver one counts.
  const worded = texts.reduce((gravest, text) => Math.max(gravest, levelOfWords(text)), -1);
  if (worded >= 0) return worded;
  const scores = [answer, ...codingsIn(value)].map(
    (one) => extensionOf(one, `${CORE_EXTENSION}ordinalValue`)?.valueDecimal,
  );
  const numbers = [...scores, isJsonObject(value) ? value.value : undefined, ...texts].map(Number);
  const number = numbers.find(Number.isFinite);
  if (number !== undefined && number <= MAX_SCORE)
    return number > 0 && !NOT_ANSWERS.includes(number) ? Math.min(3, Math.ceil(number)) : 0;
  const saysNothing = texts.some((text) => NO_DISCLOSURE.test(text)) || !/[\p{L}\d]/u.test(texts.join(''));
  return saysNothing ? 0 : undefined;
}

/** Returns -1 for unknown words. "Not every day" gives no frequency, although it names one. */
function levelOfWords(text: string): number {
  const level = ANSWERS.findIndex((pattern) => pattern.test(text));
  return level > 1 && NEGATION.test(text) ? -1 : level;
}

/** @param answer Anything with a `value[x]`. */
export function disclosureIn(question: Question | undefined, answer: JsonObject): Disclosure[] {
  const level = question ? levelOf(answer) : 0;
  if (!question || level === 0) return [];
  if (level === undefined) {
    const [, value] = choiceElement(answer, 'value');
    const said = clip(wordsIn(value) ?? String(value), MAX_WORDS);
    return [{ detail: `${question.name}: "${said}", which is not known to be a denial`, frequency: undefined }];
  }
  const words = question.asksHowOften ? FREQUENCIES[level - 1] : 'present';
  return [{ detail: `${question.name}: ${words}`, frequency: question.asksHowOften ? level : undefined }];
}

/** All the disclosures of one source make one finding, which is as severe as the worst of them. */
export function selfHarmFinding(disclosures: Disclosure[], found_at: string | null): Finding | undefined {
  const [gravest] = disclosures.toSorted((a, b) => (b.frequency ?? 0) - (a.frequency ?? 0));
  if (!gravest) return undefined;
  return {
    flag: SELF_HARM,
    title: 'Thoughts of death or self-harm',
    detail: gravest.detail,
    found_at,
    topic: SELF_HARM,
    value: SELF_HARM,
    grade: { scale: SELF_HARM, level: gravest.frequency ?? 1 },
    isVague: gravest.frequency === undefined || undefined,
    // A resident may disclose twice in a day, so a date alone does not prove a repeat.
    occurrence: { key: `${SELF_HARM} ${Date.parse(found_at ?? '')}`, isCertain: found_at?.includes('T') ?? false },
  };
}
