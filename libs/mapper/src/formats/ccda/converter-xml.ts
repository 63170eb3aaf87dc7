import type { SaxesTagNS } from 'saxes';
import { strictParser, type XmlElement } from './xml.js';

// XML as FHIR Converter shows it to a template. Its templates make ids from an element's JSON, so the order of the
// properties and the traces of comments must be the same for a resource to keep its id.

const COMMENT = '#comment';

interface Open {
  attributes: XmlElement;
  children: Map<string, unknown[]>;
  texts: string[];
}

const unbroken = (text: string): string => text.replace(/[\r\n]/g, '');

function add({ children }: Open, name: string, child: unknown): void {
  if (!children.get(name)?.push(child)) children.set(name, [child]);
}

function closed(open: Open, isSelfClosing: boolean): XmlElement | string | null {
  for (const text of open.texts.reverse()) add(open, '_', unbroken(text));
  const element = open.attributes;
  if (open.children.size === 0 && Object.keys(element).length === 0) return isSelfClosing ? null : '';
  for (const [name, list] of open.children) {
    if (name === '__proto__') continue;
    if (name !== COMMENT) element[name] = list.length > 1 ? list : list[0];
    else if (list.length > 1) element[name] = [];
  }
  return element;
}

function attributesOf({ attributes }: SaxesTagNS, redundant?: string): XmlElement {
  const kept = Object.values(attributes).filter(
    ({ name, prefix, value }) => name !== '__proto__' && !(prefix === 'xmlns' && value === redundant),
  );
  return Object.fromEntries(kept.map(({ name, value }) => [name, unbroken(value)]));
}

export function parseConverterXml(text: string): XmlElement {
  const top: Open = { attributes: {}, children: new Map(), texts: [] };
  const stack: Open[] = [];
  const current = (): Open => stack.at(-1) ?? top;
  let usual: string | undefined;
  const onOpen = (tag: SaxesTagNS): void => {
    const isRoot = stack.length === 0;
    if (isRoot) usual = tag.uri;
    stack.push({ attributes: attributesOf(tag, isRoot ? usual : undefined), children: new Map(), texts: [] });
  };
  const onClose = ({ uri, prefix, local, isSelfClosing }: SaxesTagNS): void => {
    const element = closed(stack.pop() ?? top, isSelfClosing);
    add(current(), prefix && uri !== usual ? `${prefix}_${local}` : local, element);
  };
  const parser = strictParser(onOpen, onClose);
  parser.on('xmldecl', ({ version, encoding, standalone }) => add(top, '?xml', { version, encoding, standalone }));
  parser.on('processinginstruction', ({ target, body }) => add(current(), `?${target}`, unbroken(body)));
  parser.on('comment', () => add(current(), COMMENT, undefined));
  parser.on('cdata', (piece) => current().texts.push(piece));
  parser.on('text', (piece) => /[^ \t\r\n]/.test(piece) && current().texts.push(piece));
  parser.write(text.trimStart()).close();
  return { ...(closed(top, false) as XmlElement), _originalData: unbroken(text) };
}
