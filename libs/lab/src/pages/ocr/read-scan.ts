import type { Scan } from '../document.js';
import { imageOf, rasterOf, resized, turned } from '../image/transform.js';
import { checkTime, WORKING_PIXELS } from '../limits.js';
import { type Language, type Page, Unreadable, type Word } from '../page.js';
import type { Raster } from '../raster.js';
import { findBlobs } from './blobs.js';
import { languageOf } from './language.js';
import { type Reading, readLine, type Sheet } from './line-reader.js';
import { INK, invertBands, whitened } from './paper.js';
import { linesOf, type Phrase } from './phrases.js';
import { mended, proofread } from './proofread.js';
import { eraseRules } from './rules.js';
import { markOf, spaced } from './spacing.js';
import { letterHeight, skewOf, type Survey, survey } from './survey.js';

/** The height of capitals, in pixels, to which a page is scaled, and the least that it must have had in the file. */
const LETTER = 26;
const MIN_LETTER = 13;
/** Text that a computer drew has no blur or grain, and so stays legible at the size of a screen's. */
const MIN_DRAWN_LETTER = 9;
/** In degrees. The skew of a few level lines is not measured more finely. */
const LEVEL = 0.3;
const NOISY_SPECKS = 1000;
/** Several times the letters of the densest report: a photograph or a screen of dots. */
const MAX_LETTERS = 40_000;
const SAMPLE_LINES = 6;
/** Mean confidences: of text the right way up, of a poor page, and of one that holds no text. */
const UPRIGHT = 0.72;
const POOR = 0.75;
const ILLEGIBLE = 0.3;

/** The page turned one way, and how well a few of its lines read. */
interface Attempt extends Sheet {
  rotation: number;
  skew: number;
  letter: number;
  lines: Phrase[][];
  sample: Map<Phrase[], Reading[][]>;
  confidence: number;
}

export async function readScan(
  scan: Scan,
  given: Language | undefined,
  deadline: number,
): Promise<Omit<Page, 'number'>> {
  const found = survey(scan.raster);
  if (found.letters.length < 3 && isLight(scan.raster)) {
    return { source: 'ocr', width: scan.raster.width, height: scan.raster.height, words: [], isPoor: scan.isFax };
  }
  if (found.letters.length < 3 || found.letters.length > MAX_LETTERS) throw illegible();
  const sampled = given ?? 'en';
  const page = await upright(scan.raster, found, sampled, deadline);
  if (page.confidence < ILLEGIBLE) throw illegible();
  const sampleTexts = [...page.sample.values()].flat(2).map(({ text }) => text);
  const language = given ?? languageOf(sampleTexts.join(' '));
  const readings: Reading[] = [];
  for (const line of page.lines) {
    const read = (language === sampled ? page.sample.get(line) : undefined) ?? (await readLine(page, line, language));
    readings.push(...mended(line, read));
  }
  const words = await proofread(page, readings, language);
  const least = Math.abs(page.skew) < LEVEL && isDrawn(scan.raster) ? MIN_DRAWN_LETTER : MIN_LETTER;
  const isCoarse = letterHeight(found.letters, page.rotation % 180 !== 0) * scan.detail < least;
  return {
    source: 'ocr',
    width: page.raster.width,
    height: page.raster.height,
    words,
    isPoor: scan.isFax || isCoarse || isNoisy(found) || readsPoorly(words),
    ...(page.rotation ? { rotation: page.rotation } : {}),
    ...(page.skew ? { skew: page.skew } : {}),
  };
}

function illegible(): Unreadable {
  return new Unreadable('damaged', 'The page is not blank, but no legible text was found on it.');
}

/** Whether the page is nearly free of dark marks, apart from the edges of a scanner's glass. */
function isLight({ data }: Raster): boolean {
  let dark = 0;
  for (const grey of data) if (grey < 140) dark++;
  return dark < 0.03 * data.length;
}

/** A screenshot has a perfectly flat ground, and letters with smoothed edges, which a black-and-white scan lacks. */
function isDrawn({ data }: Raster): boolean {
  let flat = 0;
  for (let at = 1; at < data.length; at++) if (data[at] === data[at - 1]) flat++;
  return flat > 0.8 * data.length && new Set(data).size > 32;
}

function isNoisy({ specks }: Survey): boolean {
  return specks.length > NOISY_SPECKS;
}

function readsPoorly(words: Word[]): boolean {
  const numbers = words.filter(({ text }) => /\d/.test(text));
  const doubted = numbers.filter(({ doubt }) => doubt);
  return meanConfidence(words) < POOR || doubted.length > 2 + numbers.length / 3;
}

function meanConfidence(words: Pick<Word, 'text' | 'confidence'>[]): number {
  const length = words.reduce((sum, { text }) => sum + text.length, 0);
  return words.reduce((sum, { text, confidence }) => sum + text.length * confidence, 0) / (length || 1);
}

/** Tries the likeliest way up first, and others only until one reads well. */
async function upright(raster: Raster, found: Survey, language: Language, deadline: number): Promise<Attempt> {
  const tryAxis = async (sideways: boolean): Promise<Attempt> => {
    checkTime(deadline);
    const level = { ...(await cleaned(raster, found, sideways)), deadline };
    const noisy = isNoisy(found);
    const one = await attempt(level, noisy, language);
    if (one.confidence >= UPRIGHT) return one;
    const flipped = { ...level.raster, data: level.raster.data.toReversed() };
    const other = await attempt({ ...level, raster: flipped, rotation: level.rotation + 180 }, noisy, language);
    return other.confidence > one.confidence ? other : one;
  };
  const likely = await tryAxis(found.isSideways);
  if (likely.confidence >= 0.55) return likely;
  const unlikely = await tryAxis(!found.isSideways);
  return unlikely.confidence > likely.confidence + 0.1 ? unlikely : likely;
}

type Level = Pick<Attempt, 'raster' | 'rotation' | 'skew' | 'letter'>;

/** Levels the page, scales it to the size that reads best, and removes shading and rules. */
async function cleaned(source: Raster, found: Survey, sideways: boolean): Promise<Level> {
  const { width, height } = source;
  const stored = letterHeight(found.letters, sideways);
  const scale = Math.min(LETTER / stored, Math.sqrt(WORKING_PIXELS / (width * height)));
  const rotation = sideways ? 90 : 0;
  const skew = skewOf(found.letters, sideways);
  const letter = stored * scale;
  const scaled = resized(imageOf(source), width * scale, height * scale);
  // Blurring fades specks and joins the strokes that a fax has broken.
  const level = await turned(await rasterOf(isNoisy(found) ? scaled.blur(1.3) : scaled), rotation + skew);
  invertBands(level, letter);
  const raster = whitened(level, 0.8 * letter);
  eraseRules(raster, letter);
  return { raster, rotation, skew, letter };
}

async function attempt(level: Level & Sheet, noisy: boolean, language: Language): Promise<Attempt> {
  const blobs = findBlobs(level.raster, noisy ? 200 : INK);
  if (blobs.length > 2 * MAX_LETTERS) throw illegible();
  const lines = linesOf(blobs, level.letter, ((noisy ? 0.17 : 0.08) * level.letter) ** 2).map((line) =>
    spaced(line, level.letter),
  );
  const inkIn = (line: Phrase[]): number => line.reduce((sum, phrase) => sum + phrase.blobs.length, 0);
  const longer = new Set(lines.toSorted((a, b) => inkIn(b) - inkIn(a)).slice(0, Math.max(3, lines.length / 2)));
  const step = Math.ceil(longer.size / SAMPLE_LINES);
  const sample = new Map<Phrase[], Reading[][]>();
  for (const line of lines.filter((line) => longer.has(line)).filter((_, index) => index % step === 0)) {
    sample.set(line, await readLine(level, line, language));
  }
  const confidence = meanConfidence([...sample.values()].flat(2).filter((word) => !markOf(word)));
  return { ...level, lines, sample, confidence };
}
