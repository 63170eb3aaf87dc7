import type { Specimen } from './coding.js';
import { plain } from './words.js';

/** The patterns are in order of precedence: "24-hour urine" is more than urine, and "serum (venous blood)" is serum. */
const IN_NAMES: [Specimen, RegExp][] = [
  [
    'csf',
    /\b(csf|cerebro-?spinal fluid|spinal fluid|lcr(?<!p-lcr)|liquido cefalorraquideo|likvori?|aivo-?selkaydinneste\w*)\b/g,
  ],
  ['dried', /\b((dried|dry) blood( spots?)?|blood ?spots?|dbs|(sangre|gota) seca|papel de filtro|veritapl\w+)\b/g],
  ['urine24h', /\b(24[ -]?(h|hrs?|hours?|horas?)|vuorokausivirtsa\w*|keraysvirtsa\w*)\b/g],
  ['urine', /\b(urine|urinary|urinalysis|ur|msu|orina|urinari[oa]s?|ur[io]analisis|virtsa(n|sta)?)\b/g],
  ['stool', /\b(stools?|fa?eces|fa?ecal|heces|materia fecal|ulostee(n|sta)|uloste)\b/g],
  [
    'other',
    /\b(fluid|liquido|pleural|ascitic|ascites|peritoneal|synovial|pericardial|dialysate|effluent|drain|drenaje|aspirate|bone marrow|medula osea|saliva|salivary|sweat|sputum|esputo|semen|swab|nasal|nasopharyngeal|nasofaringe[oa]|yskos)\b/g,
  ],
  [
    'serum',
    /\b(serum|ser|sr|(naf |fluoride |citrated? )?plasma(?! cells?)|serpl|suero|seric[oa]s?|plasmatic[oa]|seerumi(n|sta)?|plasma(n|sta))\b/g,
  ],
  ['arterial', /\b(arterial(es)?|abg|valtimoveri|valtimoveresta)\b/g],
  ['venous', /\b(venous|vbg|venos[oa]s?|laskimoveri|laskimoveresta)\b/g],
  ['blood', /\b(whole blood|sangre (total|entera|completa)|kokoveri|kokoveresta)\b/g],
];

const IN_HEADINGS: [Specimen, RegExp][] = [
  ['urine', /\b(virtsa\w+|ego|u ?-kemseul)\b/],
  ['stool', /\bcopro\w+/],
  ['blood', /\b(blood|sangre|veri|\w*verenkuva|cbc|fbc|ha?emogram|hemograma|ha?ematolog(y|ia)|biometria hematica)\b/],
];

/** System prefixes of Finnish abbreviations and, in three letters, of Spanish names. "Pt" is the patient, which says nothing of a specimen. */
const PREFIXES: Record<string, Specimen | undefined> = {
  s: 'serum',
  p: 'serum',
  b: 'blood',
  e: 'blood',
  l: 'blood',
  cb: 'blood',
  ab: 'arterial',
  ap: 'arterial',
  vb: 'venous',
  vp: 'venous',
  u: 'urine',
  cu: 'urine',
  nu: 'urine',
  du: 'urine24h',
  li: 'csf',
  f: 'stool',
  ps: 'other',
  ex: 'other',
  pt: undefined,
  srm: 'serum',
  pla: 'serum',
  san: 'blood',
  uri: 'urine',
};

export const isOfBlood = (specimen: Specimen): boolean => ['serum', 'blood', 'arterial', 'venous'].includes(specimen);

function firstIn(text: string, patterns: [Specimen, RegExp][]): Specimen | undefined {
  return patterns.find(([, pattern]) => text.search(pattern) >= 0)?.[0];
}

/** Finds the specimen in a heading or a "Specimen:" value. A text that names both blood and urine gives none. */
export function specimenIn(text: string): Specimen | undefined {
  const folded = plain(text);
  const found = firstIn(folded, IN_NAMES) ?? firstIn(folded, IN_HEADINGS);
  if (found === 'urine24h' && !/urin|orina|virtsa/.test(folded)) return undefined;
  const isMixed = found?.startsWith('urine') && /\b(serum|plasma|suero|seerumi|blood|sangre|veri)\b/.test(folded);
  return isMixed ? undefined : found;
}

interface Stripped {
  rest: string;
  specimen: Specimen | undefined;
}

/** Lists the ways to split a name from its specimen, the most literal first: the "B" of "B-12" is no prefix. */
export function withoutSpecimen(name: string): Stripped[] {
  const text = plain(name)
    .replace(/\b(serum|ser|suero)\s*(\/|or|o)\s*(plasma|plas)\b|\bs\/p\b/g, 'serum')
    .replace(/\burocultivo\b/, 'cultivo orina')
    .replace(/\bcoprocultivo\b/, 'cultivo heces')
    .replace(/,\s*[sp]\s*$/, ' serum')
    .replace(/,\s*u\s*$/, ' urine');
  const specimen = firstIn(text, IN_NAMES);
  const rest = IN_NAMES.reduce((left, [, pattern]) => left.replace(pattern, ' '), text).trim();
  const prefixed = [rest, withBracketFirst(rest)].flatMap((one) => withoutPrefix(one, specimen) ?? []);
  return [{ rest, specimen }, ...prefixed];
}

function withoutPrefix(text: string, specimen: Specimen | undefined): Stripped | undefined {
  const [, fasting, prefix = '', stem] =
    /^(f(?=[spbe]))?([a-z]{1,2}|srm|pla|san|uri)(?:\s*[-–—.]\s*|\s+)(\S.*)$/.exec(text) ?? [];
  if (!stem || !Object.hasOwn(PREFIXES, prefix)) return undefined;
  return { rest: fasting ? `${stem} fasting` : stem, specimen: specimen ?? PREFIXES[prefix] };
}

/** "Hemoglobiini (B-Hb)" has its prefix in the brackets, and "P-Kreatiniini (P-Krea)" has it twice. */
function withBracketFirst(text: string): string {
  const [, long = '', prefix = '', short] = /^(.+)\(([a-z]{1,3}) ?-(.+)\)$/.exec(text) ?? [];
  return short ? `${prefix}-${short} ${long.replace(new RegExp(`^${prefix} ?-`), '')}` : '';
}
