const START = 0x0b;
const END = 0x1c;
const RESTARTS = ['MSH', 'FHS', 'BHS'].map((name) => `\x0b${name}`);

export const framed = (content: Buffer): Buffer => Buffer.concat([Buffer.of(START), content, Buffer.of(END, 0x0d)]);

/** The sender does not speak MLLP, or sends too much. `head` is the start of the frame. */
export class BadFrame extends Error {
  constructor(
    message: string,
    readonly head: Buffer,
  ) {
    super(message);
  }
}

/** Finds MLLP's frames in a stream of bytes, however it is cut. Nothing is decoded until a frame is whole. */
export class FrameReader {
  private parts: Buffer[] | undefined;
  private length = 0;

  constructor(private readonly maxBytes: number) {}

  get isInsideFrame(): boolean {
    return this.parts !== undefined;
  }

  *take(chunk: Buffer): Generator<Buffer> {
    for (let at = 0; at < chunk.length;) {
      if (!this.parts) {
        const byte = chunk[at++];
        if (byte === START) [this.parts, this.length] = [[], 0];
        else if (byte !== 0x0d && byte !== 0x0a && byte !== 0)
          throw new BadFrame(
            'A message must be framed as MLLP: byte 0B, the message, then 1C 0D.',
            chunk.subarray(at - 1),
          );
        continue;
      }
      const end = chunk.indexOf(END, at);
      const part = chunk.subarray(at, end < 0 ? undefined : end);
      this.parts.push(part);
      if ((this.length += part.length) > this.maxBytes)
        throw new BadFrame(`A message may have at most ${this.maxBytes} bytes.`, Buffer.concat(this.parts, 4096));
      if (end < 0) return;
      const frame = Buffer.concat(this.parts);
      [this.parts, at] = [undefined, end + 1];
      // A sender that gave up on a frame starts the next without ending it.
      yield frame.subarray(Math.max(...RESTARTS.map((mark) => frame.lastIndexOf(mark))) + 1);
    }
  }
}
