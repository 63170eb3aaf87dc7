import { spellings } from './words.js';

// The keys are UCUM codes. Their spellings are in lower case, without spaces or full stops.
const WHOLE = spellings({
  '%': '% percent pct porciento %oftotalhgb %oftotalhb %hb %ngsp %dcct vol%',
  'g/dL': 'g% gm% gms% gr% gram%',
  'mg/dL': 'mg% mgs% mgm%',
  'ug/dL': 'ug% mcg%',
  fL: 'fl fi f1 femtoliter femtolitre femtolitros um3 u3 cumicron cumicrons',
  pg: 'pg pgm picogram picograms picogramos pg/cell pg/solu',
  fmol: 'fmol',
  s: 's sec secs second seconds seg segs segundos sek',
  min: 'min mins minutes minutos',
  mL: 'ml',
  'mm[Hg]': 'mmhg mm[hg] torr',
  kPa: 'kpa',
  'L/L': 'l/l 1/1 i/i osuus',
  '{ratio}': 'ratio {ratio}',
  kg: 'kg kgs',
  cm: 'cm cms',
  '{calc}': 'calc {calc}',
  '{INR}': 'inr {inr}',
  '{index}': 'index indice s/co coi {index}',
  '{titer}': 'titer titre titulo titteri tiitteri {titer}',
  '[pH]': '[ph]',
  '/100{WBCs}': '/100wbc /100wbcs /100leucocitos /100leuk /100{wbcs}',
  // Counts are often printed with their volume alone.
  '/uL': 'cumm cmm mm3 xmm3',
  '/[HPF]': 'hpf',
  '/[LPF]': 'lpf',
  'ng/mL/h': 'ng/ml/h ng/ml/hr',
  "[GPL'U]/mL": "gpl gplu/ml gpl/ml [gpl'u]/ml",
  "[MPL'U]/mL": "mpl mplu/ml mpl/ml [mpl'u]/ml",
});

const AMOUNTS = spellings({
  g: 'g gm gms gr gram grams',
  mg: 'mg mgs rng',
  ug: 'ug mcg microg',
  ng: 'ng',
  pg: 'pg',
  mol: 'mol',
  mmol: 'mmol mmoles mmo1 mmoi mmoll rnmol mrnol mm0l',
  umol: 'umol mcmol micromol umo1 umoi urnol',
  nmol: 'nmol nmo1 nmoi',
  pmol: 'pmol pmo1 pmoi',
  meq: 'meq mval',
  mosm: 'mosm mosmol',
  U: 'u unit units unidades',
  mU: 'mu',
  uU: 'uu',
  kU: 'ku',
  '[IU]': 'iu ui [iu] lu 1u',
  'm[IU]': 'miu mui m[iu] mlu m1u',
  'u[IU]': 'uiu uui u[iu] ulu u1u mciu microiu',
  'k[IU]': 'kiu kui k[iu]',
  "[arb'U]": "au ua [arb'u]",
  "{Ehrlich'U}": "eu ehrlich {ehrlich'u}",
  '[CFU]': 'cfu ufc [cfu]',
  '{copies}': 'copies copias {copies}',
  ukat: 'ukat',
  mm: 'mm',
  mL: 'ml',
  L: 'l',
  '10*3': 'k th thou thous thousand thousands miles 1000 x1000 103 x103',
  '10*5': 'lakh lakhs lac lacs',
  '10*6': 'm mill million millions millon millones mio 106 x106',
  '10*9': '109 x109',
  '10*12': '1012 x1012',
  '': ' cells cell cel celulas kpl wbc rbc leu ery',
});

const PER = spellings({
  L: 'l 1 i | lt ltr litre liter litro',
  dL: 'dl di d1 d| 100ml',
  mL: 'ml mi m1 m| cc',
  uL: 'ul ui u1 mcl microl mm3 mm^3 cumm cmm mmc',
  nL: 'nl',
  kg: 'kg kgh2o kgh20',
  g: 'g gm',
  mg: 'mg',
  mol: 'mol',
  mmol: 'mmol',
  min: 'min',
  h: 'h hr hrs hour hora 1h 1hr 1sthr 1sthour 1ah 1ahora 1hora',
  '(24.h)': '24h 24hr 24hrs 24hour 24hours 24horas (24h) d day dia vrk',
  '[HPF]': 'hpf [hpf] campo nk',
  '[LPF]': 'lpf [lpf]',
});

const VOLUME = /^[dmun]?L$/;

/** The denominators that make sense for an amount: without this, "mm/l" would pass for a unit. */
function goTogether(amount: string, per: string): boolean {
  if (amount === 'mm') return per === 'h';
  if (amount === 'mL' || amount === 'L') return per === 'min' || per === '(24.h)';
  if (amount === '') return VOLUME.test(per) || per.endsWith('PF]');
  if (amount.startsWith('10*')) return VOLUME.test(per);
  return !per.endsWith('PF]') && per !== 'uL' && per !== 'nL';
}

function tidy(printed: string): string {
  return printed
    .replace(/10([³⁶⁹]|¹²)/, '10^$1')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/μ/g, 'u')
    .replace(/×/g, 'x')
    .replace(/(^|\s)(per|por)\s|^x\s*(?=campo)|\s(at|in|at the end of)\s(?=1)/g, '/')
    .replace(/[\s.,]/g, '')
    .replace(/(?<=.)\(calc\)$|(?<=mmol\/l)\/ph74$/, '')
    .replace(/^\((.*)\)$/, '$1');
}

function amountOf(text: string): string | undefined {
  const bare = text.replace(/(?<=.)cells$/, '');
  const power = /^[x*]?(?:10(?:\^|\*\*?|e|["'~])|e|10\((?=\d+\)))(3|6|9|12)\)?$/.exec(bare);
  return power ? `10*${power[1]}` : AMOUNTS.get(bare);
}

function quotientOf(text: string): string | undefined {
  const [top = '', bottom = '', ...rest] = text.split('/');
  const amount = amountOf(top);
  const per = PER.get(bottom.replace(/(?<=g|mol)(\{creat\}|cr|crea|creat|creatinin[ea]|krea|hb)$/, ''));
  if (rest.length || amount === undefined || !per || !goTogether(amount, per)) return undefined;
  // "/1" and "m/l" are more often scraps of other text than counts.
  if ((top === '' && !/[a-z]/.test(bottom)) || (/^[mk]$/.test(top) && per !== 'uL')) return undefined;
  return `${amount}/${per}`;
}

/** The UCUM code of a unit as a laboratory prints it, unless it has several readings or none. */
export function ucumOf(printed: string): string | undefined {
  if (printed.length > 40) return undefined;
  const text = tidy(printed);
  if (/^m[li1]\/min(ute)?[/(]?\{?173_?(m\^?[2?*]?|sqm)?[})]?$/.test(text)) return 'mL/min/{1.73_m2}';
  const basis = /[({]?(feu|ddu)[)}]?/.exec(text);
  if (basis) return quotientOf(text.replace(basis[0], ''))?.replace('/', `{${basis[1]?.toUpperCase()}}/`);
  return WHOLE.get(text) ?? quotientOf(text);
}

/** "Mil" is a thousand in Spanish and a million in English, and a misread exponent could be any. */
const AMBIGUOUS = /^(mil|x?10[^/\d]{0,2})\/([um]?l|mm3|cumm)$/;

/** Whether the text is a unit, even one whose UCUM code cannot be told. */
export function isUnit(text: string): boolean {
  return ucumOf(text) !== undefined || AMBIGUOUS.test(tidy(text));
}
