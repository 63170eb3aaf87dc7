import fc from 'fast-check';
import { framed, FrameReader } from './frames.js';

it('finds the same frames however the stream is cut', () => {
  const content = fc.uint8Array().map((bytes) => Buffer.from(bytes.filter((byte) => byte !== 0x1c)));
  fc.assert(
    fc.property(fc.array(content), fc.array(fc.nat(60)), (contents, cuts) => {
      const stream = Buffer.concat(contents.map(framed));
      const frames = new FrameReader(1000);
      const ends = [0, ...cuts.sort((a, b) => a - b), Infinity];
      expect(ends.slice(1).flatMap((end, at) => [...frames.take(stream.subarray(ends[at], end))])).toEqual(contents);
      expect(frames.isInsideFrame).toBe(false);
    }),
    { seed: 7 },
  );
});

it('refuses what is not framed, and a frame over the limit before it has ended', () => {
  expect(() => [...new FrameReader(10).take(Buffer.from('MSH|'))]).toThrow('must be framed as MLLP');
  expect(() => [...new FrameReader(10).take(Buffer.from('\x0b12345678901'))]).toThrow('at most 10 bytes');
});

it('drops a frame that its sender gave up on', () => {
  expect([...new FrameReader(100).take(Buffer.from('\x0bMSH|cut\x0bMSH|a\x0bb\x1c\r'))].map(String)).toEqual([
    'MSH|a\x0bb',
  ]);
});
