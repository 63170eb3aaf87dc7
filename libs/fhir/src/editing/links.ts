import { isResourceType, typeInfo } from '../definitions/tables.js';
import { isJsonObject } from '../json/values.js';
import { joinPath, type JsonObject, type Resource } from '../resource.js';

type Step = string | number;

/** A place in a resource that names another: a Reference's `reference`, a URI, or the narrative's links. */
export class LinkSite {
  constructor(
    readonly kind: 'reference' | 'uri' | 'canonical' | 'narrative',
    public text: string,
    /** The types that a reference may name. Undefined allows any type. */
    readonly targets: readonly string[] | undefined,
    private readonly holder: object,
    private readonly steps: Step[],
  ) {}

  path(): string {
    return joinPath(this.steps);
  }

  replace(text: string): void {
    (this.holder as Record<Step, unknown>)[this.steps.at(-1) ?? ''] = text;
  }
}

const URI_TYPES = new Set(['uri', 'url', 'oid', 'uuid']);
const RELATIVE = /^[A-Z][A-Za-z]+\/[A-Za-z0-9.-]{1,64}(?:\/_history\/[A-Za-z0-9.-]{1,64})?$/;

/** `Type/id` if the text names a resource of the server at `base`, whether relative, absolute or versioned. */
export function localReference(text: string, base: string): string | undefined {
  const relative = text.startsWith(base) && text[base.length] === '/' ? text.slice(base.length + 1) : text;
  if (!RELATIVE.test(relative)) return undefined;
  const slash = relative.indexOf('/');
  const version = relative.indexOf('/', slash + 1);
  if (!isResourceType(relative.slice(0, slash))) return undefined;
  return version < 0 ? relative : relative.slice(0, version);
}

/** Whether the text is meant for the server at `base`, but is not of the form `Type/id`. */
export function isMalformedReference(text: string, base: string): boolean {
  const isElsewhere = /^(#|[a-z][a-z\d+.-]*:)/i.test(text) && !text.startsWith(`${base}/`);
  return !isElsewhere && localReference(text, base) === undefined;
}

/** Finds links by element type, so that an identifier or a note that looks like a link is left alone. */
export function linkSitesOf(resource: Resource): LinkSite[] {
  const sites: LinkSite[] = [];
  // The links inside a Bundle or Parameters point at its own entries.
  if (resource.resourceType !== 'Bundle' && resource.resourceType !== 'Parameters') {
    collect(resource, resource.resourceType, [resource.resourceType], sites);
  }
  return sites;
}

/** @param steps The names and indexes that lead to the object. */
function collect(object: JsonObject, type: string, steps: Step[], sites: LinkSite[], targets?: string[]): void {
  const elements = typeInfo(type)?.elements;
  for (const name in object) {
    const element = elements?.get(name);
    // The extensions of a primitive are shaped like those of any element.
    const childType = element?.type ?? (name.startsWith('_') ? 'Coding' : undefined);
    if (!childType) continue;
    const held = object[name];
    const kind = kindOf(type, name, childType);
    if (!kind && typeof held !== 'object') continue;
    const list = Array.isArray(held) ? (held as unknown[]) : undefined;
    steps.push(name);
    for (let index = 0; index < (list?.length ?? 1); index++) {
      const value = list ? list[index] : held;
      if (list) steps.push(index);
      if (isJsonObject(value)) {
        const valueType = childType === 'Resource' ? String(value.resourceType) : childType;
        collect(value, valueType, steps, sites, element?.targets);
      } else if (kind && typeof value === 'string')
        sites.push(
          new LinkSite(kind, value, kind === 'reference' ? targets : undefined, list ?? object, steps.slice()),
        );
      if (list) steps.pop();
    }
    steps.pop();
  }
}

function kindOf(parent: string, name: string, type: string): LinkSite['kind'] | undefined {
  if (parent === 'Reference' && name === 'reference') return 'reference';
  if (type === 'xhtml') return 'narrative';
  if (type === 'canonical') return 'canonical';
  // Systems and extension URLs are by far the most common URIs, but they are names and not links.
  return URI_TYPES.has(type) && name !== 'system' && !(parent === 'Extension' && name === 'url') ? 'uri' : undefined;
}
