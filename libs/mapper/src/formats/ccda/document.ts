import { isJsonObject, type JsonObject } from '#fhir';
import { conversion, type Conversion } from '../../engine/conversion.js';
import { parseConverterXml } from './converter-xml.js';
import { parseXml, type XmlDocument, type XmlElement } from './xml.js';
import { textOf, toArray } from '../../engine/values.js';
import { all } from './elements.js';
import { adoptSender } from './sender.js';

const documents = new WeakMap<Conversion, CdaDocument>();

/** The document that is being converted, if one is. */
export const currentDocument = (): CdaDocument | undefined => documents.get(conversion());

/** An XML document, which notes the sections whose entries a template has asked for. */
export class CdaDocument {
  readonly data: JsonObject;
  /** Every section's entries. Reading them here does not count as mapping them. */
  readonly entries = new Map<XmlElement, XmlElement[]>();
  private readonly unread = new Set<XmlElement>();
  private parsed: XmlDocument | undefined;

  /** @param isForConverter Whether the template is FHIR Converter's, which sees XML in a form of its own. */
  constructor(
    readonly text: string,
    isForConverter = false,
  ) {
    this.data = isForConverter ? parseConverterXml(text) : { ...this.xml.root, _originalData: text };
    for (const section of sectionsOf(this.data)) this.watch(section);
  }

  /** FHIR Converter's templates do not use this form, so it is parsed on first use. */
  get xml(): XmlDocument {
    return (this.parsed ??= parseXml(this.text));
  }

  begin(): void {
    documents.set(conversion(), this);
    adoptSender(this.data.ClinicalDocument);
  }

  remarks(): string[] {
    return [...this.unread].map((section) => `The section ${sectionName(section)} was not mapped.`);
  }

  private watch(section: XmlElement): void {
    const { entry } = section;
    this.entries.set(section, toArray(entry).filter(isJsonObject));
    this.unread.add(section);
    Object.defineProperty(section, 'entry', {
      enumerable: entry !== undefined,
      get: () => (this.unread.delete(section), entry),
    });
  }
}

export function sectionName({ title, code }: XmlElement): string {
  const parts = [
    isJsonObject(title) && textOf(title._),
    isJsonObject(code) && textOf(code.code) && `(${textOf(code.code)})`,
  ];
  return parts.filter(Boolean).join(' ') || 'without a title';
}

/** Caches a value for the document that is being converted. */
export function perDocument<T>(make: (document: CdaDocument) => T): () => T {
  const made = new WeakMap<CdaDocument, T>();
  return () => {
    const document = currentDocument();
    if (!document) throw new Error('This filter needs a C-CDA document.');
    if (!made.has(document)) made.set(document, make(document));
    return made.get(document) as T;
  };
}

/** Returns all sections, including nested ones, in document order. */
export function sectionsOf(data: unknown): XmlElement[] {
  const below = (holder: XmlElement): XmlElement[] =>
    all(holder, 'component.section').flatMap((section) => [section, ...below(section)]);
  return all(data, 'ClinicalDocument.component.structuredBody').flatMap(below);
}
