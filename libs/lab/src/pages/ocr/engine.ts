import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Tesseract from 'tesseract.js';
import type { Language } from '../page.js';
import type { Raster } from '../raster.js';

const MODELS: Record<Language, string> = { en: 'eng', es: 'spa', fi: 'fin' };
const workers = new Map<Language, Promise<Tesseract.Worker>>();

/** The words in a picture of one line. */
export async function recognize({ data, width, height }: Raster, language: Language): Promise<Tesseract.Word[]> {
  const worker = workers.get(language) ?? start(language);
  workers.set(language, worker);
  try {
    const pgm = Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), data]);
    const { blocks } = (await (await worker).recognize(pgm, {}, { text: false, blocks: true })).data;
    return (blocks ?? []).flatMap((block) =>
      block.paragraphs.flatMap(({ lines }) => lines.flatMap((line) => line.words)),
    );
  } catch (error) {
    await stop(language);
    throw error;
  }
}

export async function stopEngines(): Promise<void> {
  await Promise.all([...workers.keys()].map(stop));
}

async function stop(language: Language): Promise<void> {
  const worker = workers.get(language);
  workers.delete(language);
  await (await worker?.catch(() => undefined))?.terminate();
}

async function start(language: Language): Promise<Tesseract.Worker> {
  const model = MODELS[language];
  const folder = dirname(createRequire(import.meta.url).resolve(`@tesseract.js-data/${model}`));
  const worker = await new Promise<Tesseract.Worker>((resolve, reject) => {
    // With a folder and no cache, Tesseract neither downloads nor writes. It reports a bad model only to the handler.
    const options = { langPath: join(folder, '4.0.0_best_int'), cacheMethod: 'none', errorHandler: reject };
    Tesseract.createWorker(model, Tesseract.OEM.LSTM_ONLY, options).then(resolve, reject);
  });
  await worker.setParameters({
    tessedit_pageseg_mode: Tesseract.PSM.SINGLE_LINE,
    tessedit_do_invert: '0',
    user_defined_dpi: '300',
    debug_file: '/dev/null',
  });
  return worker;
}
