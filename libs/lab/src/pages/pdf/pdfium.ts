import { PDFiumModule } from '@hyzyla/pdfium';
import { MAX_PDF_MEMORY } from '../limits.js';

type Call = (...args: number[]) => number;

interface Memory {
  buffer: ArrayBuffer;
  grow: Call;
}

type Name =
  | `FPDF_${'InitLibrary' | 'LoadMemDocument' | 'GetLastError' | 'CloseDocument' | 'GetPageCount'}`
  | 'FPDF_GetSecurityHandlerRevision'
  | `FPDF_${'LoadPage' | 'ClosePage' | 'GetPageWidth' | 'GetPageHeight' | 'PageToDevice' | 'RenderPageBitmap'}`
  | `FPDFBitmap_${'CreateEx' | 'Destroy'}`
  | `FPDF${'Page' | 'FormObj'}_${'CountObjects' | 'GetObject'}`
  | `FPDFPageObj_${'GetType' | 'GetMatrix' | 'SetIsActive'}`
  | 'FPDFImageObj_GetImageMetadata'
  | 'FPDFTextObj_GetTextRenderMode'
  | `FPDFText_${'LoadPage' | 'ClosePage' | 'CountChars' | 'GetUnicode' | 'IsGenerated' | 'HasUnicodeMapError'}`
  | 'FPDFText_GetFillColor'
  | `FPDFText_${'GetTextObject' | 'GetMatrix' | 'GetFontSize' | 'GetCharOrigin' | 'GetLooseCharBox' | 'IsHyphen'}`;

/** PDFium's C interface. The package's own classes do not give the positions of characters. */
export type Pdfium = Record<`_${Name}`, Call> & {
  wasmExports: { malloc: Call; free: Call; memory: Memory };
  HEAPU8: Uint8Array;
  HEAP32: Int32Array;
  HEAPF32: Float32Array;
  HEAPF64: Float64Array;
  /** The address of 64 bytes in which calls leave their results. */
  results: number;
};

let loading: Promise<Pdfium> | undefined;

export function loadPdfium(): Promise<Pdfium> {
  return (loading ??= start());
}

/** After a trap PDFium's memory cannot be trusted, so the next document gets a new instance. */
export function discardPdfium(): void {
  loading = undefined;
}

async function start(): Promise<Pdfium> {
  const create = PDFiumModule as unknown as (options: object) => Promise<Pdfium>;
  const ignore = (): void => undefined;
  const pdfium = await create({ print: ignore, printErr: ignore });
  limit(pdfium.wasmExports.memory);
  pdfium._FPDF_InitLibrary();
  pdfium.results = pdfium.wasmExports.malloc(64);
  return pdfium;
}

/** The module would otherwise grow to gigabytes. PDFium traps when more memory is refused. */
function limit(memory: Memory): void {
  const grow = memory.grow.bind(memory);
  memory.grow = (pages = 0) => {
    if (memory.buffer.byteLength + pages * 2 ** 16 > MAX_PDF_MEMORY) throw new RangeError('Out of memory');
    return grow(pages);
  };
}

/** Copies the bytes into PDFium's memory, and gives their address. */
export function allocate(pdfium: Pdfium, bytes: Uint8Array): number {
  const address = pdfium.wasmExports.malloc(bytes.length);
  if (!address) throw new RangeError('Out of memory');
  pdfium.HEAPU8.set(bytes, address);
  return address;
}

/** The result at this index of `results`, as a C float. */
export function floatAt(pdfium: Pdfium, index: number): number {
  return pdfium.HEAPF32[pdfium.results / 4 + index] ?? 0;
}

export function doubleAt(pdfium: Pdfium, index: number): number {
  return pdfium.HEAPF64[pdfium.results / 8 + index] ?? 0;
}

export function integerAt(pdfium: Pdfium, index: number): number {
  return pdfium.HEAP32[pdfium.results / 4 + index] ?? 0;
}
