export class FhirJsonError extends Error {
  override name = 'FhirJsonError';
}

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SPACE = /[ \t\n\r]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

export function errorAt(text: string, offset: number, cause: string): FhirJsonError {
  let line = 1;
  let start = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++;
    start = at + 1;
  }
  return new FhirJsonError(`${cause} at line ${line}, column ${offset - start + 1}`);
}

/** Scans invalid JSON for its first error, because `JSON.parse` often gives no position and accepts duplicate keys. */
export function throwFirstError(text: string): never {
  /** The keys of each open object; undefined for an array. */
  const open: (Set<string> | undefined)[] = [];
  let at = 0;

  function skip(pattern: RegExp): boolean {
    pattern.lastIndex = at;
    if (!pattern.test(text)) return false;
    at = pattern.lastIndex;
    return true;
  }

  function take(character: string): boolean {
    skip(SPACE);
    if (text[at] !== character) return false;
    at++;
    return true;
  }

  function expected(what: string): never {
    const found = at < text.length ? JSON.stringify(text[at]) : 'the end';
    throw errorAt(text, at, `Malformed JSON: expected ${what} but found ${found}`);
  }

  function restOfString(): void {
    while (text[at] !== '"') {
      if (!(text.charCodeAt(at) >= 0x20)) expected('a closing quote or an escaped character');
      if (text[at] !== '\\') at++;
      else if (!skip(ESCAPE)) expected('a valid escape');
    }
    at++;
  }

  function key(keys: Set<string>): void {
    if (!take('"')) expected('a key in double quotes');
    const start = at - 1;
    restOfString();
    const name = JSON.parse(text.slice(start, at)) as string;
    if (name === '__proto__') throw errorAt(text, start, 'Forbidden key "__proto__"');
    if (keys.has(name)) throw errorAt(text, start, `Duplicate key ${JSON.stringify(name.slice(0, 80))}`);
    keys.add(name);
    if (!take(':')) expected('":"');
  }

  /** Returns false if it only opened an object or an array. */
  function wholeValue(): boolean {
    if (take('{')) {
      if (take('}')) return true;
      open.push(new Set());
      return false;
    }
    if (take('[')) {
      if (take(']')) return true;
      open.push(undefined);
      return false;
    }
    if (take('"')) restOfString();
    else if (!skip(SCALAR)) expected('a value');
    return true;
  }

  for (;;) {
    const keys = open.at(-1);
    if (keys) key(keys);
    if (!wholeValue()) continue;
    while (open.length > 0 && !take(',')) {
      const close = open.pop() ? '}' : ']';
      if (!take(close)) expected(`"," or "${close}"`);
    }
    if (open.length === 0) {
      skip(SPACE);
      expected('the end');
    }
  }
}
