import { type LabTest, TESTS } from './catalogue.js';
import type { Coding, CodingQuery, Specimen } from './coding.js';
import { matchName, type NameMatch } from './name-match.js';
import { ucumOf } from './printed-unit.js';
import { isOfBlood, specimenIn } from './specimen.js';
import { fit } from './unit-fit.js';

/** This quality is below the threshold for automatic approval. */
const DOUBTFUL = 0.8;
const FITTING = 0.95;

/** The tests that a specimen can stand for, likeliest first. Chemistry on "blood" is done on its serum or plasma. */
const SERVES: Record<Specimen | 'unknown', Specimen[]> = {
  serum: ['serum', 'blood'],
  blood: ['serum', 'blood'],
  venous: ['venous', 'serum', 'blood'],
  arterial: ['arterial', 'blood', 'serum'],
  urine: ['urine', 'urine24h'],
  urine24h: ['urine24h', 'urine'],
  csf: ['csf'],
  stool: ['stool'],
  dried: ['dried'],
  other: ['other'],
  unknown: ['serum', 'blood', 'urine', 'urine24h', 'stool', 'other', 'arterial', 'venous', 'csf'],
};

interface Option {
  test: LabTest;
  coding: Coding;
  explained: number;
  /** The specimen's place among those served, or -1. */
  place: number;
}

function capped(coding: Coding, quality: number, reason: string): Coding {
  return coding.quality <= quality ? coding : { ...coding, quality, reason };
}

const fits = ({ coding }: Option): number => Number(coding.quality >= FITTING);

function optionsFor(match: NameMatch, query: CodingQuery, specimen: Specimen | undefined): Option[] {
  const served: Specimen[] = match.specimen === 'blood' ? ['blood', 'serum'] : SERVES[specimen ?? 'unknown'];
  return match.tests.flatMap(({ test, explained }) =>
    test.variants.map((variant) => ({
      test,
      explained,
      coding: fit(variant, query),
      place: test.isOfPatient ? 0 : served.indexOf(test.specimen),
    })),
  );
}

function byMerit(a: Option, b: Option): number {
  return (
    Number(a.place < 0) - Number(b.place < 0) ||
    fits(b) - fits(a) ||
    b.explained - a.explained ||
    Number(Boolean(a.test.doubt)) - Number(Boolean(b.test.doubt)) ||
    a.place - b.place ||
    b.coding.quality - a.coding.quality
  );
}

function specimenDoubt(best: Option, others: Option[], query: CodingQuery, given?: Specimen): string | undefined {
  if (given === 'urine24h' && best.test.specimen === 'urine') return 'This code is for a single sample of urine.';
  if (given)
    return given === 'arterial' && best.test.specimen === 'serum' ? 'This code is for serum or plasma.' : undefined;
  if (/PF\]|24/.test(ucumOf(query.unit ?? '') ?? '')) return undefined;
  const hasRival =
    !isOfBlood(best.test.specimen) &&
    others.some(({ test, explained }) => isOfBlood(test.specimen) && explained >= best.explained);
  return best.test.needsSpecimen || hasRival ? 'The report does not say what the specimen is.' : undefined;
}

function nameDoubt(best: Option, others: Option[], { words }: NameMatch, ucum: string | undefined): string | undefined {
  if (words.includes('absolute') ? ucum === '%' : words.includes('%') && ucum?.includes('/') && ucum !== '/100{WBCs}') {
    return 'The name and the unit disagree on whether this is a percentage.';
  }
  const isTied = others.some(
    (other) => other.test !== best.test && other.coding.code !== best.coding.code && byMerit(best, other) === 0,
  );
  return isTied ? 'The name fits several tests.' : undefined;
}

/** Chooses a code by name, specimen and unit together. */
export function codingFor(query: CodingQuery): Coding | undefined {
  const ucum = ucumOf(query.unit ?? '');
  // D-dimer's two scales differ twofold, and it is often the unit that says which is meant.
  const basis = /FEU|DDU/.exec(ucum ?? '')?.[0];
  const match = matchName(basis ? `${query.name} ${basis}` : query.name);
  if (!match) return undefined;
  const specimen = match.specimen ?? query.specimen ?? specimenIn(query.section ?? '');
  const [best, ...others] = optionsFor(match, query, specimen).sort(byMerit);
  if (!best) return undefined;
  if (best.place < 0)
    return match.specimen || specimen === 'dried'
      ? undefined
      : capped(best.coding, 0.5, 'This code is for another specimen than the report gives.');
  const doubt =
    match.doubt ??
    best.test.doubt ??
    specimenDoubt(best, others, query, specimen) ??
    nameDoubt(best, others, match, ucum);
  return doubt ? capped(best.coding, DOUBTFUL, doubt) : best.coding;
}

const VARIANTS = TESTS.flatMap((test) => test.variants);

/** Looks up a code that a reviewer has chosen. Only the unit can lower its quality. */
export function codingOf(code: string, unit: string | null): Coding | undefined {
  return VARIANTS.filter((variant) => variant.code === code)
    .map((variant) =>
      fit(variant, { unit, isNumeric: variant.unit !== undefined, isTitre: variant.unit === '{titer}' && !unit }),
    )
    .sort((a, b) => b.quality - a.quality)[0];
}
