const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', '"': '"', '\\': '\\', '/': '/' };
const ESCAPE = /\\(?:u([\da-f]{4})|(.))/gis;
// eslint-disable-next-line no-control-regex -- Control characters count as white space.
const OUTSIDE = /[\x00-\x20]+|["{}[\],:]|[^\x00-\x20"{}[\],:]+/y;

/** A token of a template's own JSON. A value may be inserted between two, so strings and words can come in parts. */
export interface JsonToken {
  /** A `string` is complete. An interrupted string comes as an `open`, any `text`, and a `close`. */
  kind: 'string' | 'open' | 'text' | 'close' | 'word' | 'space' | 'mark';
  text: string;
  at: number;
}

export function jsonTokensOf(source: string, startsInString: boolean): JsonToken[] {
  const tokens: JsonToken[] = [];
  let at = 0;
  const takeString = (): void => {
    const start = at;
    while (at < source.length && source[at] !== '"') at += source[at] === '\\' ? 2 : 1;
    const text = source.slice(start, at).replace(ESCAPE, unescaped);
    const opening = tokens.at(-1);
    if (at >= source.length) tokens.push({ kind: 'text', text, at });
    else if (opening) tokens.splice(-1, 1, { kind: 'string', text, at: opening.at });
    else tokens.push({ kind: 'text', text, at }, { kind: 'close', text: '', at });
    at++;
  };

  if (startsInString) takeString();
  while (at < source.length) {
    OUTSIDE.lastIndex = at;
    const text = OUTSIDE.exec(source)?.[0] ?? '';
    const kind = text === '"' ? 'open' : text.charAt(0) <= ' ' ? 'space' : '{}[],:'.includes(text) ? 'mark' : 'word';
    tokens.push({ kind, text, at });
    at += text.length;
    if (kind === 'open') takeString();
  }
  return tokens;
}

/** A backslash that starts no escape is literal. */
function unescaped(all: string, hex?: string, letter = ''): string {
  return hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[letter] ?? all);
}
