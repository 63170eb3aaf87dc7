import { checkPixels } from '../limits.js';
import { type Raster, whiteRaster } from '../raster.js';

const PLAIN = 0;
const RLE8 = 1;
const RLE4 = 2;
const MASKED = 3;

interface Header {
  width: number;
  height: number;
  isTopDown: boolean;
  bits: number;
  compression: number;
  start: number;
  paletteStart: number;
  paletteStep: number;
}

/** sharp has no BMP decoder. Throws a RangeError if the file is cut short. */
export function decodeBmp(bytes: Buffer): Raster {
  const header = bmpHeader(bytes);
  const { width, height, bits, compression, start, isTopDown } = header;
  const raster = whiteRaster(width, height);
  const greyOf = bits <= 8 ? paletteOf(bytes, header) : masksOf(bytes, header);
  const put = (x: number, row: number, value: number): void => {
    if (x < width && row < height) raster.data[(isTopDown ? row : height - 1 - row) * width + x] = greyOf(value);
  };
  if (compression === RLE8 || compression === RLE4) expand(bytes, header, put);
  else {
    const stride = Math.ceil((width * bits) / 32) * 4;
    for (let row = 0; row < height; row++) {
      for (let x = 0; x < width; x++) put(x, row, valueAt(bytes, start + row * stride, x, bits));
    }
  }
  return raster;
}

export function bmpHeader(bytes: Buffer): Header {
  const size = bytes.readUInt32LE(14);
  const isOs2 = size === 12;
  const width = isOs2 ? bytes.readUInt16LE(18) : bytes.readInt32LE(18);
  const rows = isOs2 ? bytes.readUInt16LE(20) : bytes.readInt32LE(22);
  const bits = bytes.readUInt16LE(isOs2 ? 24 : 28);
  const compression = isOs2 ? PLAIN : bytes.readUInt32LE(30);
  if (width < 1 || rows === 0 || ![1, 4, 8, 16, 24, 32].includes(bits) || compression > MASKED) {
    throw new RangeError('Unknown kind of BMP');
  }
  const height = Math.abs(rows);
  checkPixels(width, height);
  const layout = { start: bytes.readUInt32LE(10), paletteStart: 14 + size, paletteStep: isOs2 ? 3 : 4 };
  return { width, height, isTopDown: rows < 0, bits, compression, ...layout };
}

function valueAt(bytes: Buffer, start: number, x: number, bits: number): number {
  if (bits >= 8) return bytes.readUIntLE(start + (x * bits) / 8, bits / 8);
  return (bytes.readUInt8(start + ((x * bits) >> 3)) >> (8 - bits - ((x * bits) & 7))) & ((1 << bits) - 1);
}

function paletteOf(bytes: Buffer, { bits, paletteStart, paletteStep }: Header): (index: number) => number {
  const greys = Array.from({ length: 1 << bits }, (_, index) => {
    const [blue = 0, green = 0, red = 0] = bytes.subarray(paletteStart + index * paletteStep);
    return luminance(red, green, blue);
  });
  return (index) => greys[index] ?? 0;
}

function masksOf(bytes: Buffer, { bits, compression }: Header): (value: number) => number {
  const usual = bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff];
  const [red = 1, green = 1, blue = 1] =
    compression === MASKED ? [54, 58, 62].map((at) => bytes.readUInt32LE(at)) : usual;
  const level = (value: number, mask: number): number => (255 * ((value & mask) >>> 0)) / mask;
  return (value) => luminance(level(value, red), level(value, green), level(value, blue));
}

function luminance(red: number, green: number, blue: number): number {
  return Math.round(0.3 * red + 0.59 * green + 0.11 * blue);
}

function expand(bytes: Buffer, header: Header, put: (x: number, row: number, value: number) => void): void {
  const { bits, start, height } = header;
  for (let at = start, x = 0, row = 0; row < height;) {
    const count = bytes.readUInt8(at);
    const code = bytes.readUInt8(at + 1);
    at += 2;
    if (count > 0) {
      for (let index = 0; index < count; index++) put(x++, row, valueAt(bytes, at - 1, index % (8 / bits), bits));
    } else if (code === 0) {
      x = 0;
      row = row + 1;
    } else if (code === 1) return;
    else if (code === 2) {
      x = x + bytes.readUInt8(at);
      row = row + bytes.readUInt8(at + 1);
      at = at + 2;
    } else {
      for (let index = 0; index < code; index++) put(x++, row, valueAt(bytes, at, index, bits));
      at += Math.ceil((code * bits) / 16) * 2;
    }
  }
}
