import { SaxesParser, type SaxesTagNS } from 'saxes';
import { ConversionError } from '../../engine/conversion.js';

/** Attributes and children by name. A child that repeats is an array, and the element's own text is `_`. */
export type XmlElement = Record<string, unknown>;

const MAX_DEPTH = 200;
const PREFIXES: Record<string, string> = {
  'urn:hl7-org:v3': '',
  'urn:hl7-org:sdtc': 'sdtc',
  'http://www.w3.org/2001/XMLSchema-instance': 'xsi',
};
/** These narrative elements separate words. */
const BLOCKS = new Set(['br', 'paragraph', 'item', 'td', 'th', 'tr', 'caption']);

interface Open {
  element: XmlElement;
  own: string;
  /** The index of the element's first piece of text. */
  start: number;
}

const spans = new WeakMap<XmlElement, [start: number, end: number, pieces: string[]]>();

export interface XmlDocument {
  root: XmlElement;
  /** The elements that have an `ID`, keyed by it. */
  byId: Map<string, XmlElement>;
}

/** A parser that refuses XML that is malformed, has a DOCTYPE or is nested too deep. */
export function strictParser(
  onOpen: (tag: SaxesTagNS) => void,
  onClose: (tag: SaxesTagNS) => void,
): SaxesParser<{ xmlns: true }> {
  const parser = new SaxesParser({ xmlns: true });
  const refuse = (why: string): never => {
    throw new ConversionError('input', `The XML cannot be read at line ${parser.line}: ${why}`);
  };
  let depth = 0;
  parser.on('error', (error) => refuse(error.message.replace(/^\d+:\d+: /, '')));
  parser.on('doctype', () => refuse('a DOCTYPE is refused, as it can name external entities. Remove it.'));
  parser.on('opentag', (tag) => {
    if (++depth > MAX_DEPTH) refuse(`elements are nested deeper than ${MAX_DEPTH} levels.`);
    onOpen(tag);
  });
  parser.on('closetag', (tag) => {
    depth--;
    onClose(tag);
  });
  return parser;
}

/** Names follow namespaces, not the document's own prefixes. */
export function parseXml(text: string): XmlDocument {
  const document: XmlDocument = { root: {}, byId: new Map() };
  const pieces: string[] = [];
  const top: Open = { element: document.root, own: '', start: 0 };
  const stack: Open[] = [];
  const addText = (piece: string): void => {
    const open = stack.at(-1);
    if (open) open.own += piece;
    pieces.push(piece);
  };
  const onOpen = (tag: SaxesTagNS): void => {
    const element = elementOf(tag);
    attach((stack.at(-1) ?? top).element, nameOf(tag, '_'), element);
    if (typeof element.ID === 'string') document.byId.set(element.ID, element);
    stack.push({ element, own: '', start: pieces.length });
  };
  const onClose = ({ local }: SaxesTagNS): void => {
    const { element, own, start } = stack.pop() ?? top;
    if (own.trim()) element._ = own.trim();
    spans.set(element, [start, pieces.length, pieces]);
    if (BLOCKS.has(local)) pieces.push(' ');
  };
  const parser = strictParser(onOpen, onClose);
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text.trimStart()).close();
  return document;
}

/** All the text within an element, in its order, with white space collapsed. */
export function innerText(element: XmlElement): string {
  const [start, end, pieces = []] = spans.get(element) ?? [];
  return pieces.slice(start, end).join('').replace(/\s+/g, ' ').trim();
}

function elementOf({ attributes }: SaxesTagNS): XmlElement {
  const element: XmlElement = {};
  for (const attribute of Object.values(attributes)) {
    if (attribute.prefix === 'xmlns' || attribute.name === 'xmlns') continue;
    const name = nameOf(attribute, ':');
    // The type's own prefix is the document's choice too.
    if (name === 'xsi:type') element[name] = element.xsi_type = attribute.value.replace(/^.*:/, '');
    else if (name !== '__proto__') element[name] = attribute.value;
  }
  return element;
}

function nameOf({ uri, prefix, local }: { uri: string; prefix: string; local: string }, joint: string): string {
  const known = Object.hasOwn(PREFIXES, uri) ? PREFIXES[uri] : prefix;
  return known ? known + joint + local : local;
}

function attach(parent: XmlElement, name: string, child: XmlElement): void {
  if (name === '__proto__') return;
  const held = Object.hasOwn(parent, name) ? parent[name] : undefined;
  if (Array.isArray(held)) held.push(child);
  else parent[name] = held === undefined ? child : [held, child];
}
