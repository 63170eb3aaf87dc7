import { quote } from './issue-list.js';

export const XHTML = 'http://www.w3.org/1999/xhtml';
const ROOT = `The narrative must be one <div xmlns="${XHTML}"> element`;

/** Basic HTML 4.0 formatting, links and images, as txt-1 allows. */
const ELEMENTS = new Set(
  `a abbr acronym address area b bdo big blockquote br caption cite code col colgroup dd dfn div dl dt em h1 h2 h3 h4
  h5 h6 hr i img kbd li map ol p pre q samp small span strong sub sup table tbody td tfoot th thead tr tt ul var`.split(
    /\s+/,
  ),
);
const ATTRIBUTES = new Set(
  `abbr accesskey align alt axis bgcolor border cellhalign cellpadding cellspacing cellvalign char charoff charset cite
  class clear colspan compact coords dir frame headers height href hreflang hspace id ismap lang longdesc name nohref
  nowrap rel rev rowspan rules scope shape span src start style summary tabindex title type usemap valign value vspace
  width xml:lang xml:space xmlns`.split(/\s+/),
);
const LINKS = ['href', 'src', 'longdesc', 'cite'];

const OPENING = /<([\w:.-]{1,100})/y;
const ATTRIBUTE = /[ \t\r\n]+([\w:.-]{1,100})[ \t\r\n]*=[ \t\r\n]*(?:"([^"<]*)"|'([^'<]*)')/y;
const OPENING_END = /[ \t\r\n]*(\/?)>/y;
const CLOSING = /<\/([\w:.-]{1,100})[ \t\r\n]*>/y;
const BAD_ENTITY = /&(?!(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[\da-fA-F]{1,6});)[^\s<;]{0,20};?/;

class NarrativeError extends Error {}

/** What is wrong with a narrative's XHTML, if anything. */
export function narrativeProblem(xhtml: string): string | undefined {
  try {
    new Reader(xhtml.trim()).read();
    return undefined;
  } catch (error) {
    return error instanceof NarrativeError ? error.message : 'The narrative is too complex to read: simplify it';
  }
}

function checkEntities(text: string): void {
  const entity = BAD_ENTITY.exec(text)?.[0];
  if (entity)
    throw new NarrativeError(`${quote(entity)} is not an XML entity: use the character itself, or &amp; for &`);
}

/** A browser decodes entities and drops blanks before it reads the scheme. */
function runsScript(link: string): boolean {
  const plain = link
    .replace(/&#(x?)([\da-fA-F]+);/g, (_, hex: string, digits: string) =>
      String.fromCharCode(parseInt(digits, hex ? 16 : 10)),
    )
    .replace(/[^!-~]/g, '');
  return /^(?:java|vb)script:/i.test(plain);
}

class Reader {
  private at = 0;
  private hasContent = false;
  private readonly open: string[] = [];

  constructor(private readonly xhtml: string) {}

  read(): void {
    const { xhtml, open } = this;
    if (!xhtml.startsWith('<div')) throw new NarrativeError(ROOT);
    do {
      if (xhtml[this.at] !== '<') this.text();
      else if (xhtml.startsWith('</', this.at)) this.closingTag();
      else if (xhtml.startsWith('<!--', this.at)) this.inertUntil('<!--', '-->');
      else if (xhtml.startsWith('<![CDATA[', this.at))
        this.hasContent = this.inertUntil('<![CDATA[', ']]>') || this.hasContent;
      else this.openingTag();
    } while (open.length > 0 && this.at < xhtml.length);
    if (open.length > 0) throw new NarrativeError(`The narrative's <${open.at(-1)}> is never closed`);
    if (this.at < xhtml.length) throw new NarrativeError(ROOT);
    if (!this.hasContent) throw new NarrativeError('txt-2: The narrative must have some text or an image');
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.xhtml);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private malformed(): never {
    throw new NarrativeError(
      `The narrative is not well-formed XML at ${quote(this.xhtml.slice(this.at, this.at + 30))}`,
    );
  }

  private text(): void {
    const next = this.xhtml.indexOf('<', this.at);
    const text = this.xhtml.slice(this.at, next === -1 ? undefined : next);
    checkEntities(text);
    this.hasContent ||= /[^ \t\r\n]/.test(text);
    this.at += text.length;
  }

  /** Skips a comment or a CDATA section, and says whether it held anything. */
  private inertUntil(opening: string, closing: string): boolean {
    const end = this.xhtml.indexOf(closing, this.at + opening.length);
    if (end === -1) this.malformed();
    const body = this.xhtml.slice(this.at + opening.length, end);
    // An HTML parser ends these sooner than an XML one, and would read what follows as markup.
    const endsSooner = opening === '<!--' ? /^-?>|--/.test(body) : /[<>]/.test(body);
    if (endsSooner) this.malformed();
    this.at = end + closing.length;
    return body.trim() !== '';
  }

  private closingTag(): void {
    const name = this.match(CLOSING)?.[1] ?? this.malformed();
    const expected = this.open.pop();
    if (name !== expected) throw new NarrativeError(`The narrative has </${name}> where </${expected}> is due`);
  }

  private openingTag(): void {
    const name = this.match(OPENING)?.[1] ?? this.malformed();
    if (!ELEMENTS.has(name)) throw new NarrativeError(`txt-1: A narrative cannot have <${name}>: use basic formatting`);
    const seen = new Set<string>();
    for (let found = this.match(ATTRIBUTE); found; found = this.match(ATTRIBUTE)) {
      const attribute = found[1] ?? '';
      if (seen.has(attribute)) this.malformed();
      seen.add(attribute);
      checkAttribute(attribute, found[2] ?? found[3] ?? '');
    }
    if (this.open.length === 0 && (name !== 'div' || !seen.has('xmlns'))) throw new NarrativeError(ROOT);
    this.hasContent ||= name === 'img';
    if (!(this.match(OPENING_END) ?? this.malformed())[1]) this.open.push(name);
  }
}

function checkAttribute(name: string, value: string): void {
  if (!ATTRIBUTES.has(name) && !name.startsWith('xmlns:')) {
    throw new NarrativeError(`txt-1: A narrative cannot have the attribute ${name}: use basic formatting`);
  }
  if (name === 'xmlns' && value !== XHTML) throw new NarrativeError(ROOT);
  checkEntities(value);
  if (LINKS.includes(name) && runsScript(value)) throw new NarrativeError('txt-1: A link cannot run a script');
}
