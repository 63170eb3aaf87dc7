const BIMS_ITEMS = { C0400C: 2, C0400B: 2, C0400A: 2, C0300C: 1, C0300B: 2, C0300A: 3, C0200: 3 };
const GG_ITEMS = ['0130A', '0130B', '0170B', '0170C', '0130C', '0170D', '0170E', '0170F', '0170I', '0170J', '0170K'];

const all = (items: string[], code: (index: number) => number | string): Record<string, string> =>
  Object.fromEntries(items.map((item, index) => [item, String(code(index))]));

/** Frailty runs from 0 (independent) to 4, and grows over the year for every third resident. */
const frailty = (number: number, quarter: number): number =>
  Math.min(4, (number % 5 > 2 ? 2 : number % 2) + (number % 3 === 0 ? Math.floor(quarter / 2) : 0));

/** Height and weight are left out, as they are prefilled. */
export function mdsAnswers(number: number, quarter: number): Record<string, string> {
  const frail = frailty(number, quarter);
  const column = quarter === 0 ? 1 : 5;
  const pain =
    number % 6 === 0
      ? { J0300: '1', J0410: '3', J0510: '2', J0520: '0', J0530: '2', J0600A: String(8 - quarter) }
      : { J0300: '0' };
  const falls = (number + quarter) % 8 === 0 ? { J1800: '1', J1900A: '1', J1900B: '0', J1900C: '0' } : { J1800: '0' };
  return {
    ...sectionsBToD(number, quarter),
    ...all(['E0200A', 'E0200B', 'E0200C', 'E0800', 'E0900'], (index) => (number % 8 === 2 ? (index + quarter) % 3 : 0)),
    ...all(
      GG_ITEMS.map((item) => `GG${item}${column}`),
      (index) => `0${6 - frail - Number(frail > 0 && index > 3)}`,
    ),
    J0200: '1',
    ...pain,
    ...falls,
    M0150: frail > 2 ? '1' : '0',
    M0210: '0',
  } as Record<string, string>;
}

/** Height and weight are left out, as they are prefilled. */
export function careCoreAnswers(number: number, quarter: number): Record<string, string> {
  const frail = frailty(number, quarter);
  const moods = [
    'negative_statements',
    'anger',
    'fears',
    'health_complaints',
    'anxious_complaints',
    'sad_expression',
    'crying',
  ];
  const absent = [
    'coma',
    'self_harm',
    'physical_abuse',
    'disruptive',
    'wandering',
    'vomiting',
    'end_stage',
    'dehydration',
    'ulcer',
  ];
  return {
    ...all(absent, () => 0),
    ...all(moods, (index) => Number(number % 8 === 3 && index < 6 - quarter)),
    ...all(['eating', 'bed_mobility'], () => Math.max(0, frail - 2)),
    ...all(['transfer', 'walking', 'locomotion', 'toilet_use'], () => Math.max(0, frail - 1)),
    ...all(['dressing', 'hygiene'], () => frail),
    ...all(['memory', 'decisions', 'oedema', 'resists_care'], () => Number(frail > 1)),
    ...all(['understood', 'breathlessness', 'bowel_incontinence', 'earlier_ulcer', 'verbal_abuse'], () =>
      Number(frail > 2),
    ),
    ...all(['cognitive_decline', 'adl_decline', 'fall'], () =>
      Number(quarter > 0 && frail > frailty(number, quarter - 1)),
    ),
    eats_less: number % 7 === 0 ? '1' : '0',
    pain_frequency: String(number % 3),
    ...(number % 3 > 0 && { pain_intensity: quarter < 3 ? '3' : '2' }),
  };
}

/** Cognition declines for some over the year, and mood lifts for others. Every twelfth is assessed by staff. */
function sectionsBToD(number: number, quarter: number): Record<string, string> {
  if (number % 12 === 0) return { B0100: '0', B0700: '3', ...staffAssessment(quarter) };
  const pointsLost = (number % 9) + (number % 3 === 0 ? quarter : 0);
  const lowMood = number % 4 === 1 ? 3 - Math.floor(quarter / 2) : number % 2;
  return {
    B0100: '0',
    B0700: pointsLost > 7 ? '1' : '0',
    ...cognition(pointsLost),
    ...mood(lowMood, number),
    D0700: '1',
  };
}

function cognition(pointsLost: number): Record<string, string> {
  const answers: Record<string, string> = { C0100: '1' };
  let toLose = pointsLost;
  for (const [item, best] of Object.entries(BIMS_ITEMS)) {
    answers[item] = String(Math.max(0, best - toLose));
    toLose = Math.max(0, toLose - best);
  }
  return answers;
}

function mood(frequency: number, number: number): Record<string, string> {
  const others =
    frequency < 2
      ? []
      : [1, 2, 3, 4, 5, 6].map((symptom) => (number + symptom) % (frequency + 1)).concat(number === 21 ? 1 : 0);
  return { D0100: '1', ...symptoms('D0150', [frequency, frequency, ...others]) };
}

function staffAssessment(quarter: number): Record<string, string> {
  const recall = { C0900A: '0', C0900B: '1', C0900C: '0', C0900D: '0' };
  const observed = symptoms('D0500', [1, quarter % 3, 0, 2, 1, 0, 0, 1, 0, 0]);
  return { C0100: '0', C0700: '1', C0800: '1', ...recall, C1000: quarter < 3 ? '2' : '3', D0100: '0', ...observed };
}

function symptoms(prefix: string, frequencies: number[]): Record<string, string> {
  return Object.fromEntries(
    frequencies.flatMap((frequency, index) => {
      const item = prefix + 'ABCDEFGHIJ'.charAt(index);
      return [
        [`${item}1`, frequency > 0 ? '1' : '0'],
        [`${item}2`, String(frequency)],
      ];
    }),
  );
}
