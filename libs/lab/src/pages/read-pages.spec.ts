import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import PDFDocument from 'pdfkit';
import sharp from 'sharp';
import { MAX_BYTES, MAX_PAGES, MAX_STREAM_BYTES } from './limits.js';
import { mediaTypeOf } from './media-type.js';
import { openDocument } from './open-document.js';
import { Unreadable } from './page.js';
import { closeReaders, readPages } from './read-pages.js';
import { renderPage } from './render-page.js';

const SIZE = [300, 110];
const ROWS = [
  ['Potassium', '4.6', 'mmol/L', '3.5-5.1'],
  ['Creatinine', '117', 'µmol/L', '60-110'],
  ['Total protein', '0.85', 'g/dL', '<8.3'],
];
const WORDS = ROWS.flat().join(' ').split(' ');

async function pdf(draw, options = {}) {
  const doc = new PDFDocument({ size: SIZE, margin: 0, info: { CreationDate: new Date(0) }, ...options });
  draw(doc);
  doc.end();
  return Buffer.concat(await doc.toArray());
}

const put = (doc, text, x, y) => doc.text(text, x, y, { lineBreak: false });

function table(doc) {
  doc.fontSize(10);
  ROWS.forEach((row, line) => row.forEach((text, cell) => put(doc, text, [20, 120, 170, 230][cell], 25 + 20 * line)));
}

const paper = (width = 40, height = 30) =>
  sharp({ create: { width, height, channels: 3, background: '#fff' } }).toColourspace('b-w');

function tiff(pages, options = {}, width = 64) {
  const raw = { width, height: 32 * pages, pageHeight: 32, channels: 1 };
  return sharp(Buffer.alloc(width * raw.height, 255), { raw })
    .toColourspace('b-w')
    .tiff({ compression: 'ccittfax4', bitdepth: 1, ...options })
    .toBuffer();
}

const read = (bytes, seconds = 100) => readPages(bytes, { seconds, language: 'en' });
const textsOf = ({ words }) => words.map(({ text }) => text);
const refusal = (kind, words) => ({ kind, message: expect.stringContaining(words) });

async function textLayerOf(bytes) {
  const document = await openDocument(bytes);
  try {
    return document.text(1);
  } finally {
    document.close();
  }
}

afterAll(closeReaders);

describe('mediaTypeOf', () => {
  it('knows each format by its content', async () => {
    const bmp = Buffer.alloc(60);
    bmp.write('BM');
    bmp[14] = 40;
    const files = [
      await pdf(table),
      await paper().png().toBuffer(),
      await paper().jpeg().toBuffer(),
      await tiff(1),
      bmp,
    ];
    expect(files.map(mediaTypeOf)).toEqual(['application/pdf', 'image/png', 'image/jpeg', 'image/tiff', 'image/bmp']);
  });

  it.each(['', 'GIF89a', '<svg/>', 'BMI 24.5 kg/m2, measured on the ward'])(
    'does not take "%s" for a report',
    (text) => {
      expect(mediaTypeOf(Buffer.from(text))).toBeUndefined();
    },
  );
});

describe('a text PDF', () => {
  it('gives its words exactly, where they were drawn', async () => {
    const [page] = await read(await pdf(table));
    expect(page).toMatchObject({ number: 1, source: 'text', isPoor: false, width: 300, height: 110 });
    expect(textsOf(page)).toEqual(WORDS);
    expect(page.words[1]).toMatchObject({
      confidence: 1,
      box: { x: expect.closeTo(120, 0), y: expect.closeTo(25, -0.5) },
    });
  });

  it('is turned upright, and loses its diagonal watermark', async () => {
    const [page] = await read(
      await pdf((doc) => {
        doc.page.dictionary.data.Rotate = 90;
        table(doc);
        put(doc.rotate(-30).fontSize(30), 'COPY', 50, 90);
      }),
    );
    expect(page.rotation).toBe(270);
    expect(textsOf(page)).toEqual(WORDS);
  });

  it('keeps a raised exponent apart from its base', async () => {
    const bytes = await pdf((doc) => {
      put(doc.fontSize(10), 'x10', 20, 20);
      put(doc.fontSize(7), '9', 36.2, 18.5);
      put(doc.fontSize(10), '/L', 40.1, 20);
    });
    expect(textsOf((await read(bytes))[0])).toEqual(['x10^9/L']);
  });

  it('is read if it only forbids changes', async () => {
    const [page] = await read(await pdf(table, { ownerPassword: 'example', pdfVersion: '1.7' }));
    expect(textsOf(page)).toEqual(WORDS);
  });

  it('is trusted over a background picture', async () => {
    const background = await paper().jpeg().toBuffer();
    const bytes = await pdf((doc) => table(doc.image(background, 0, 0, { width: 300 })));
    expect(textsOf(await textLayerOf(bytes))).toEqual(WORDS);
  });
});

describe("a scanner's own text layer", () => {
  // Long enough not to pass for a stamp on a scan.
  const layer = (doc) => doc.fontSize(5).text('Potassium 46 mmol/L '.repeat(70), 10, 10, { width: 280 });
  const cover = (doc, picture) => doc.image(picture, 0, 0, { width: 300, height: 110 });

  it.each([
    ['invisible', (doc, picture) => layer(cover(doc, picture).addContent('3 Tr'))],
    ['transparent', (doc, picture) => layer(cover(doc, picture).fillOpacity(0))],
    ['white', (doc, picture) => layer(cover(doc, picture).fillColor('white'))],
    ['under the picture', (doc, picture) => cover(layer(doc), picture)],
    ['under a stamped picture', (doc, picture) => put(cover(layer(doc), picture).fontSize(9), 'Received', 9, 95)],
  ])('is not trusted when it is %s', async (_, draw) => {
    const picture = await paper().jpeg().toBuffer();
    expect(await textLayerOf(await pdf((doc) => draw(doc, picture)))).toBeUndefined();
  });
});

describe('a scan', () => {
  it('is turned, straightened and read, and its rendering fits its boxes', async () => {
    const printed = await renderPage(await pdf(table), 1);
    const bytes = await sharp(printed).rotate(93, { background: '#fff' }).jpeg().toBuffer();
    const [page] = await read(bytes);
    expect(page).toMatchObject({ source: 'ocr', isPoor: false, rotation: 270, skew: expect.closeTo(-3, 0) });
    expect(textsOf(page)).toEqual(WORDS);
    expect(page.words.filter(({ doubt }) => doubt)).toEqual([]);

    const { data, info } = await sharp(await renderPage(bytes, 1, page))
      .greyscale()
      .raw()
      .toBuffer({ resolveWithObject: true });
    const scale = info.width / page.width;
    const isBoxed = (x, y) =>
      page.words.some(
        ({ box }) => x > box.x - 4 && x < box.x + box.width + 4 && y > box.y - 4 && y < box.y + box.height + 4,
      );
    const ink = [...data.keys()].filter((at) => data[at] < 100);
    expect(ink.length).toBeGreaterThan(1000);
    expect(ink.filter((at) => !isBoxed((at % info.width) / scale, at / info.width / scale))).toEqual([]);
  });

  it('is not poor if it is a screenshot, but is with the same small letters on grainy paper', async () => {
    const shot = await sharp(await renderPage(await pdf(table), 1))
      .resize(450)
      .greyscale()
      .raw()
      .toBuffer({ resolveWithObject: true });
    const pngOf = (data) => sharp(data, { raw: shot.info }).png().toBuffer();
    const [clean] = await read(await pngOf(shot.data));
    const [grainy] = await read(await pngOf(shot.data.map((grey, at) => Math.max(0, grey - (at % 7)))));
    expect([clean.isPoor, textsOf(clean).slice(0, 2), grainy.isPoor]).toEqual([false, ['Potassium', '4.6'], true]);
  });

  it('is poor on every page if it is a fax, whose pixels are made square', async () => {
    const pages = await read(await tiff(2, { xres: 8, yres: 4 }, 1728));
    const page = { source: 'ocr', isPoor: true, words: [], width: 1728, height: 64 };
    expect(pages).toMatchObject([
      { number: 1, ...page },
      { number: 2, ...page },
    ]);
  });

  it('is unreadable, not blank, if it is black', async () => {
    const [page] = await read(await paper().negate().png().toBuffer());
    expect(page).toMatchObject({ source: 'unreadable', fault: expect.stringContaining('no legible text') });
  });
});

describe('a file that cannot be read', () => {
  const withStream = (data) => pdf((doc) => doc.ref({ Filter: 'FlateDecode' }).end(data), { compress: false });
  const manyPages = (doc) => Array.from({ length: MAX_PAGES }, () => doc.addPage());
  const flipped = (bytes, at) => bytes.fill(bytes[at] ^ 0x55, at, at + 1);

  it.each([
    ['empty', () => Buffer.alloc(0), refusal('unsupported', 'empty')],
    ['of another format', () => Buffer.from('Potassium 4.6'), refusal('unsupported', 'not a PDF')],
    ['too large', () => Buffer.alloc(MAX_BYTES + 1), refusal('limit', '50 MB')],
    ['locked', () => pdf(table, { userPassword: 'example' }), refusal('unsupported', 'password')],
    ['a PDF in name only', () => Buffer.from('%PDF-1.7\n%%EOF'), refusal('damaged', 'cannot be opened')],
    ['a PDF cut short', async () => (await pdf(table)).subarray(0, -60), refusal('damaged', 'cut short')],
    [
      'a corrupt PDF',
      () => pdf(table).then((all) => flipped(all, all.indexOf('endstream') - 30)),
      refusal('damaged', 'decoded'),
    ],
    [
      'a PDF that inflates',
      () => withStream(deflateSync(Buffer.alloc(MAX_STREAM_BYTES + 1))),
      refusal('limit', 'decompressed'),
    ],
    ['a PDF of too many pages', () => pdf(manyPages), refusal('limit', '101 pages')],
    ['a TIFF of too many pages', () => tiff(MAX_PAGES + 1), refusal('limit', '101 pages')],
    ['a PNG in name only', () => Buffer.from('\x89PNG\r\n\x1a\nnothing', 'latin1'), refusal('damaged', 'damaged')],
  ])('is refused if it is %s', async (_, make, expected) => {
    await expect(read(await make())).rejects.toMatchObject(expected);
  });

  it('is refused by its header if it has too many pixels', async () => {
    const bytes = await paper().jpeg().toBuffer();
    bytes.writeUInt32BE(20_000 * 0x10001, bytes.indexOf(Buffer.from([0xff, 0xc0])) + 5);
    await expect(read(bytes)).rejects.toMatchObject(refusal('limit', '20000 × 20000 pixels'));
  });

  it.each(['png', 'jpeg'])('has an unreadable page if it is a %s cut short', async (format) => {
    const noise = createHash('shake256', { outputLength: 64 * 64 }).digest();
    const bytes = await sharp(noise, { raw: { width: 64, height: 64, channels: 1 } })
      .toFormat(format)
      .toBuffer();
    const pages = await read(bytes.subarray(0, bytes.length >> 1));
    expect(pages).toMatchObject([{ source: 'unreadable', fault: expect.stringContaining('damaged') }]);
  });

  it('keeps the first page of a TIFF cut short, and counts the lost one', async () => {
    const bytes = await tiff(2);
    const pages = await read(bytes.subarray(0, Math.floor(0.7 * bytes.length)));
    expect(pages.map(({ source }) => source)).toEqual(['ocr', 'unreadable']);
  });

  it('has unreadable pages once the time has run out', async () => {
    expect(await read(await pdf(table), 0)).toMatchObject([
      { source: 'unreadable', fault: expect.stringContaining('time') },
    ]);
  });

  it('gives pages or a refusal, whichever byte of a TIFF is wrong', async () => {
    const bytes = await tiff(2);
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), async (at) => {
      const outcome = await openDocument(flipped(Buffer.from(bytes), at)).catch((error) => error);
      expect(outcome instanceof Unreadable || outcome.pageCount > 0).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('renderPage', () => {
  it('gives a PNG of the page, turned as it was read', async () => {
    const { format, width, height } = await sharp(await renderPage(await pdf(table), 1, { rotation: 90 })).metadata();
    expect(format).toBe('png');
    expect(height / width).toBeCloseTo(300 / 110, 1);
  });

  it.each([0, 2, 1.5])('refuses page %d of one', async (number) => {
    await expect(renderPage(await pdf(table), number)).rejects.toMatchObject(refusal('limit', 'the last is 1'));
  });
});
