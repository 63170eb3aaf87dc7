import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { ConverterPool } from '#convert';
import { bestCode, matchesIn, parseFhirJson, type Resource } from '#fhir';
import { MAX_INPUT_BYTES, templateAt, templatesIn, type TemplateText, type Translation } from '#mapper';
import { readSettings, SetupError } from '#platform';
import { asSetupError, readInput, readText } from '../input-file.js';

export interface ConvertFlags {
  template?: string;
  templates?: string;
  conceptMap?: string[];
  charset?: string;
  authority?: string;
}

/** The output goes to standard output, and the warnings to standard error. */
export async function convert(file: string, flags: ConvertFlags): Promise<void> {
  const { timeZone: localZone, nniSystem, convertSeconds: seconds } = readSettings(process.env);
  const pool = new ConverterPool();
  try {
    const { template, templates } = templatesFor(flags);
    const maps = (flags.conceptMap ?? []).map(conceptMapAt);
    const settings = { localZone, nniSystem, seconds, authority: flags.authority };
    const data = file === '-' ? await buffer(process.stdin) : readInput(file, MAX_INPUT_BYTES);
    const request = { data, template, charset: flags.charset, settings };
    const set = { revision: 1, load: () => Promise.resolve(templates) };
    const { outputs, warnings } = await pool.convert(request, set, (question) =>
      Promise.resolve(translate(maps, question)),
    );
    for (const warning of warnings) console.error(`warning: ${warning}`);
    process.stdout.write(`${outputs.join('')}\n`);
  } catch (error) {
    throw asSetupError(error);
  } finally {
    pool.close();
  }
}

function templatesFor({ template, templates: folder }: ConvertFlags): { template?: string; templates: TemplateText[] } {
  const templates = folder ? templatesIn(folder) : [];
  if (!template || !existsSync(template) || !statSync(template).isFile()) return { template, templates };
  const name = basename(template);
  return { template: name, templates: [...templates, { ...templateAt(template), name }] };
}

function conceptMapAt(path: string): Resource {
  const text = readText(path);
  try {
    const map = parseFhirJson(text) as Resource;
    if (map.resourceType === 'ConceptMap') return map;
  } catch (error) {
    throw new SetupError(`${path} is not JSON: ${(error as Error).message}`);
  }
  throw new SetupError(`${path} is not a ConceptMap.`);
}

function translate(
  all: Resource[],
  { id, url, code, system, target_system: targetSystem }: Translation,
): string | null {
  const maps = all.filter((map) => (!id || map.id === id) && (!url || map.url === url));
  if (maps.length === 0)
    throw new SetupError(`The template needs the ConceptMap ${id ?? url ?? system}. Give it with --concept-map.`);
  return bestCode(maps.flatMap((map) => matchesIn(map, { code, system, targetSystem })));
}
