import type { Template } from 'liquidjs';
import { isJsonObject, type JsonObject, parseFhirJson } from '#fhir';
import type { TemplateLookup } from './conversion.js';
import type { Engine } from './engine.js';
import { BUILT_IN, builtInTemplates, CONVERTER_MARK, type TemplateText, type TemplateType } from './templates.js';

/** Where other converters' template sets keep the tables of `get_property`. */
const CODE_TABLES = ['CodeSystem/CodeSystem', 'ValueSet/ValueSet'];

/** The templates that a conversion can name. Each is parsed when it is first used. */
export class Library implements TemplateLookup {
  private readonly own: ReadonlyMap<string, TemplateText>;
  private readonly parsed = new Map<string, Template[]>();
  private readonly tables = new Map<string, JsonObject>();

  constructor(
    private readonly engine: Engine,
    own: readonly TemplateText[],
  ) {
    this.own = new Map(own.map((template) => [template.name, template]));
  }

  typeOf(name: string): TemplateType | undefined {
    return this.find(name)?.type;
  }

  /** Whether the template is in FHIR Converter's dialect. */
  isConverters(name = ''): boolean {
    return this.own.get(name)?.text.startsWith(CONVERTER_MARK) ?? false;
  }

  partial(name: string, root: string): Template[] {
    const template = this.nearest(name, root);
    if (!template) throw new Error(`There is no template named ${name.slice(0, 100)}.`);
    const parsed = this.parsed.get(template.name) ?? this.engine.parse(template.name, template.text);
    this.parsed.set(template.name, parsed);
    return parsed;
  }

  codeTables(root: string): JsonObject[] {
    return CODE_TABLES.flatMap((name) => this.nearest(name, root) ?? []).map(({ name, text }) => {
      const { Mapping } = this.tables.get(name) ?? this.tables.set(name, tableIn(name, text)).get(name) ?? {};
      return isJsonObject(Mapping) ? Mapping : {};
    });
  }

  /** Looks in the root template's folder first, so that one folder can hold a set for each format. */
  private nearest(name: string, root: string): TemplateText | undefined {
    if (name === root || name.startsWith(BUILT_IN)) return this.find(name);
    for (let end = root.lastIndexOf('/'); end > 0; end = root.lastIndexOf('/', end - 1)) {
      const found = this.find(root.slice(0, end + 1) + name);
      if (found) return found;
    }
    return root.startsWith(BUILT_IN) ? undefined : this.find(name);
  }

  private find(name: string): TemplateText | undefined {
    return name.startsWith(BUILT_IN) ? builtInTemplates().get(name) : this.own.get(name);
  }
}

function tableIn(name: string, text: string): JsonObject {
  try {
    return { ...(parseFhirJson(text) as JsonObject) };
  } catch (error) {
    throw new Error(`${name} is not JSON: ${(error as Error).message}`, { cause: error });
  }
}
