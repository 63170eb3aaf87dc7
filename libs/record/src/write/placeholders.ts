import { isResourceType, type LinkSite, type Parameter } from '#fhir';
import { Refusal } from '../outcome.js';
import type { Query } from '../search/query.js';
import { typeOf } from '../store/versions.js';
import type { WriteRequest } from './write-request.js';

const AMBIGUOUS = Symbol('ambiguous');
const RESTFUL_URL = /^https?:\/\/.*\/([^/]+)\/([^/]+)$/;
const CONDITIONAL = /^([A-Z][A-Za-z]+)\?(.*)$/;

/** Maps the names by which a transaction's entries refer to each other to the ids that they got. */
export class Placeholders {
  private readonly byUrl = new Map<string, string>();
  /** Full URLs that are also their resource's own `url`, by which it stays known. */
  private readonly canonicals = new Set<string>();
  private readonly bySentId = new Map<string, string | typeof AMBIGUOUS>();

  constructor(targets: { request: WriteRequest; reference?: string }[]) {
    const entries = targets.filter(({ request }) => request.entry !== undefined && request.method !== 'DELETE');
    for (const { request, reference = '' } of entries) {
      const { type, fullUrl, resource } = request;
      if (fullUrl) this.byUrl.set(fullUrl, reference);
      if (fullUrl && fullUrl === resource?.url) this.canonicals.add(fullUrl);
      // Some senders name a POSTed entry by the id that it carries, or by the end of its full URL.
      const [, urlType, urlId] = RESTFUL_URL.exec(fullUrl ?? '') ?? [];
      for (const id of [resource?.id, urlType === type ? urlId : undefined]) {
        if (id === undefined) continue;
        const sent = `${type}/${id}`;
        this.bySentId.set(sent, (this.bySentId.get(sent) ?? reference) === reference ? reference : AMBIGUOUS);
      }
    }
    for (const { reference = '' } of entries) this.bySentId.delete(reference);
  }

  rewrite(sites: LinkSite[]): void {
    if (this.byUrl.size + this.bySentId.size === 0) return;
    for (const site of sites.filter((site) => !this.isName(site))) {
      const text =
        site.kind === 'narrative' ? this.inNarrative(site.text) : (this.inUrl(site.text) ?? this.inReference(site));
      if (text !== site.text) replace(site, text);
    }
  }

  private isName({ kind, text }: LinkSite): boolean {
    if (kind === 'canonical' && !text.startsWith('urn:')) return true;
    return (kind === 'canonical' || kind === 'uri') && this.canonicals.has(text.replace(/#.*/, ''));
  }

  /** A fragment, such as a contained resource's id, stays on the end. */
  private inUrl(text: string): string | undefined {
    const hash = text.indexOf('#');
    const target = this.byUrl.get(hash < 0 ? text : text.slice(0, hash));
    return target && hash >= 0 ? target + text.slice(hash) : target;
  }

  private inReference(site: LinkSite): string {
    const target = site.kind === 'reference' ? this.bySentId.get(site.text) : undefined;
    if (target === AMBIGUOUS)
      throw Refusal.at(site.path(), `Several entries have the id ${site.text}. Refer to one by its fullUrl.`);
    return target ?? site.text;
  }

  private inNarrative(xhtml: string): string {
    return xhtml.replace(/(?<=\s(?:href|src)=["'])[^"']+/g, (url) => this.inUrl(url) ?? url);
  }
}

/** Replaces entries' full URLs in a search's reference parameters with the references that they got. */
export function withTargets(
  query: Query,
  parameters: ReadonlyMap<string, Parameter>,
  targetOf: (fullUrl: string) => string | undefined,
): Query {
  return query.map(([name, value]) => {
    const isReference = parameters.get(name.replace(/:[A-Z]\w*$/, ''))?.kind === 'reference';
    return [name, isReference ? value.replace(/[^,]+/g, (url) => targetOf(url) ?? url) : value];
  });
}

export function replace(site: LinkSite, text: string): void {
  // Validation could not tell the type from a placeholder.
  if (site.targets && !site.targets.includes(typeOf(text)) && !text.includes('#'))
    throw Refusal.at(
      site.path(),
      `A reference to ${typeOf(text)} is not allowed here: refer to ${site.targets.join(', ')}`,
    );
  site.replace(text);
  site.text = text;
}

/** The type and search of a reference such as `Patient?identifier=…`. */
export function conditionIn({ kind, text }: LinkSite): { type: string; search: string } | undefined {
  if (kind !== 'reference' || !text.includes('?')) return undefined;
  const [, type = '', search = ''] = CONDITIONAL.exec(text) ?? [];
  return isResourceType(type) ? { type, search } : undefined;
}
