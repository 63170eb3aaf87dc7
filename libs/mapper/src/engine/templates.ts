import { lstatSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText } from '#text';
import { ConversionError } from './conversion.js';

export const TEMPLATE_TYPES = ['json', 'html', 'common'] as const;
export type TemplateType = (typeof TEMPLATE_TYPES)[number];

export interface TemplateText {
  name: string;
  type: TemplateType;
  text: string;
}

export const BUILT_IN = 'builtin/';
/** A template that begins with this has FHIR Converter's meaning wherever that differs from Liquid's. */
export const CONVERTER_MARK = '{% # dialect: fhir-converter %}';
export const MAX_TEMPLATE_BYTES = 2 * 1024 * 1024;
export const MAX_NAME_LENGTH = 200;

/** Unit tests run the source, which is one folder less deep than the build. */
const FOLDER = new URL(
  `${import.meta.url.endsWith('.ts') ? '../..' : '../../../../../libs/mapper'}/templates`,
  import.meta.url,
);
const FILE = /^(.*?)(?:(?:\.(html|txt|json))?\.liquid|(?<=CodeSystem\/CodeSystem|ValueSet\/ValueSet)\.json)$/;

let builtIn: Map<string, TemplateText> | undefined;

export function builtInTemplates(): ReadonlyMap<string, TemplateText> {
  return (builtIn ??= new Map(
    templatesIn(fileURLToPath(FOLDER)).map((one) => [BUILT_IN + one.name, { ...one, name: BUILT_IN + one.name }]),
  ));
}

/** Returns the reason why a stored template cannot have this name, if any. */
export function errorInName(name: string): string | undefined {
  if (name.startsWith(BUILT_IN))
    return `Names that begin with ${BUILT_IN} are the built-in templates'. Choose another.`;
  return name.length <= MAX_NAME_LENGTH && name.split('/').every((part) => /^\w[\w.-]*$/.test(part))
    ? undefined
    : `A template's name has up to ${MAX_NAME_LENGTH} letters, digits, _, - and dots, in parts joined by /.`;
}

/** A name is the file's path without its ending, and without the underscore that marks a partial. Links are not followed. */
export function templatesIn(folder: string, within = '', isInConverterSet = false): TemplateText[] {
  const isConverters = isInConverterSet || isConverterSet(join(folder, within));
  const found = readdirSync(join(folder, within), { withFileTypes: true }).flatMap((entry): TemplateText[] => {
    const path = within + entry.name;
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return templatesIn(folder, `${path}/`, isConverters);
    const [, stem] = FILE.exec(path) ?? [];
    return entry.isFile() && stem
      ? [{ ...templateAt(join(folder, path), isConverters), name: stem.replace(/(^|\/)_(?!.*\/)/, '$1') }]
      : [];
  });
  const twice = found.find(({ name }, index) => found.findIndex((other) => other.name === name) < index);
  if (twice) throw new ConversionError('input', `Two files give the template ${twice.name}. Remove one.`);
  return found;
}

/** FHIR Converter asks for this file, with the type of the data, at the top of each set. */
function isConverterSet(folder: string): boolean {
  const path = join(folder, 'metadata.json');
  const isFile = lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  return isFile && /"type"\s*:\s*"(hl7v2|ccda|json|fhir)"/i.test(textAt(path));
}

export function templateAt(path: string, isConverters = isConverterSet(dirname(path))): Omit<TemplateText, 'name'> {
  const type = path.endsWith('.html.liquid') ? 'html' : /\.(txt\.liquid|json)$/.test(path) ? 'common' : 'json';
  const text = textAt(path);
  const needsMark = isConverters && path.endsWith('.liquid') && !text.startsWith(CONVERTER_MARK);
  return { type, text: needsMark ? CONVERTER_MARK + text : text };
}

function textAt(path: string): string {
  if (statSync(path).size > MAX_TEMPLATE_BYTES)
    throw new ConversionError('limit', `${path} is over ${MAX_TEMPLATE_BYTES} bytes, the most for a template.`);
  return decodeText(readFileSync(path), { refusal: (fault) => new ConversionError('input', `${path} ${fault}`) });
}
