/** Lowers the case and removes accents. */
export function plain(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
}

/** The key under which a name is remembered. It keeps every sign that can tell two tests apart. */
export function foldName(name: string): string {
  return (plain(name).match(/[\p{L}\p{N}]+|[%#/+]/gu) ?? []).join(' ');
}

/** Maps each of a key's space-separated spellings to that key. */
export const spellings = (table: Record<string, string>): Map<string, string> =>
  new Map(Object.entries(table).flatMap(([key, all]) => all.split(' ').map((one) => [one, key] as const)));

/** Words that mean the same wherever they stand, so that the catalogue need not list each combination. */
const SAME = spellings({
  ab: 'anti antibody antibodies antibodie anticuerpo ac vastaaineet',
  ag: 'antigen antigeno antigeeni',
  absolute: 'abs absoluto absoluta #',
  '%': 'percent percentage porcentaje relative relativo osuus',
  alpha: 'α alfa',
  beta: 'β beeta',
  gamma: 'γ gama',
  blood: 'bld sangre sanguineo sanguinea veri veresta',
  calculated: 'cal calc calculation calculado calculada laskennallinen lask',
  cholesterol: 'chol colesterol kolesteroli kol',
  concentration: 'conc concentracion',
  corpuscular: 'corp corpusc',
  creatinine: 'creat crea creatinina kreatiniini krea',
  direct: 'directo directa suora',
  distribution: 'dist distrib',
  estimated: 'est estim',
  hormone: 'horm',
  unsaturated: 'unsat',
  fasting: 'ayuna ayuno paasto',
  free: 'libre vapaa',
  generation: 'gen',
  globulin: 'glob',
  glucose: 'glucosa glukoosi gluk gluc glu sugar glucemia glicemia',
  hemoglobin: 'hb hgb hemo hemoglobina hemoglobiini',
  ratio: 'relacion cociente razon suhde',
  total: 'totale tot kokonais',
  vitamin: 'vit vitamina vitamiini',
});

const FILLERS = new Set('of in the using by for with and de del en el los por con para y'.split(' '));

function stem(word: string): string {
  const american = word
    .replace(/haem/, 'hem')
    .replace(/^oestr/, 'estr')
    .replace(/^leuc/, 'leuk')
    .replace(/sulph/, 'sulf');
  // DHEAS is the sulfate of DHEA, not its plural.
  const singular = american.length > 4 && american !== 'dheas' ? american.replace(/(?<![siu])s$/, '') : american;
  return SAME.get(word) ?? SAME.get(singular) ?? singular;
}

/** In "HIV Ag/Ab" the slash means "and". */
const PAIRS = new Set(['ag ab', 'ab ag']);

function divides(before: string | undefined, after: string | undefined): boolean {
  return before !== undefined && after !== undefined && !PAIRS.has(`${before} ${after}`);
}

/** The words of a name in their order, with "/" between the parts of a quotient. */
export function wordsOf(name: string): string[] {
  const text = plain(name)
    .replace(/\b(?:[a-z]\.){1,5}[a-z]\b\.?/g, (letters) => `${letters.replaceAll('.', '')} `)
    .replace(/vasta-?aineet/g, ' ab ')
    // Alone, "La" is a name: the Finnish sedimentation rate, and an antigen.
    .replace(/\bde la\b/g, ' ')
    .replace(/\bca\s?\+[+2]/g, 'ca2')
    // A pair is one word, so that a test of both types is not taken for a test of one.
    .replace(/\b(?:1|i)(?: ?[+/&] ?| (?:and|y|ja) )(?:2|ii)\b/g, '1and2')
    .replace(/\ba(?: ?[+/&] ?| (?:and|y|ja) )b\b/g, 'aandb')
    // Neither a further test that may follow nor the standard body surface changes the test.
    .replace(/\b(?:w\/ ?|with )(?:reflex|rflx?)\b.*/, '')
    .replace(/(?:\/|\bper) ?1[.,]73 ?(?:m[*^]?2|square met(?:re|er)s)/, '')
    .replace(/\bd2\s*\+\s*d3\b/g, 'total')
    .replace(/\b(b|t|ft|c|ca|cd)[ -]+(\d+)\b/g, '$1$2')
    .replace(/\b25-?(?=oh|h[iy]dro)/g, '25 ')
    .replace(/\b(\d)(?:a|st|ra)?\s*(?:h|hrs?|hours?|horas?)\b/g, '$1h')
    .replace(/[αβγ]/g, ' $& ');
  const isRatio = /\b(ratio|relacion|cociente|suhde)\b/.test(text);
  const divided = text.replace(isRatio ? /:(?=\s*\w)|\bto\b/g : /(?<=\w):(?=\w)/g, '/');
  const words = (divided.match(/[\p{L}\p{N}]+|[%#/]/gu) ?? []).filter((word) => !FILLERS.has(word)).map(stem);
  return words.filter((word, at) => word !== '/' || divides(words[at - 1], words[at + 1]));
}

/** Words that may stand beside any name without making it another test: mostly methods. */
export const HARMLESS = new Set(
  wordsOf(`level levels lvl nivel niveles count counts cnt recuento conteo test prueba result value valor determinacion
    concentration measured assay method metodo estimation quantitative quant cuantitativo cuantitativa qualitative qual
    cualitativo cualitativa kval o screen screening seulonta random spot azar fasting calculated absolute % pct blood auto
    automated automatizado photometry spectrophotometry colorimetric colorimetry enzymatic enzimatico kinetic ifcc ise
    hplc clia eclia cmia elisa eia ia immunoassay turbidimetry immunoturbidimetry nephelometry impedance electrical flow
    cytometry microscopy jaffe hexokinase god pod urease uricase biuret bcg bcp diazo arsenazo uv dipstick strip edta
    idms ngsp dcct qn ql ifa`),
);
