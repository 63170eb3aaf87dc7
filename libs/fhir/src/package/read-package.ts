import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { decodeText } from '#text';
import { parseFhirJson } from '../json/parse.js';
import { isJsonObject } from '../json/values.js';
import type { Resource } from '../resource.js';
import { PackageError, visitArchive, visitFolder } from './package-files.js';

const KEPT: unknown[] = ['StructureDefinition', 'ValueSet', 'CodeSystem', 'SearchParameter'];

/** Reads the definitions of a FHIR package from a folder or a .tgz. */
export async function readPackage(path: string): Promise<{ name: string; resources: Resource[] }> {
  let name = basename(resolve(path)).replace(/\.(tgz|tar\.gz)$/, '');
  const resources: Resource[] = [];

  function visit(file: string, bytes: Buffer): void {
    try {
      const json = parseFhirJson(decodeText(bytes));
      if (!isJsonObject(json)) return;
      if (file === 'package.json') {
        checkVersion(json.fhirVersions);
        if (typeof json.name === 'string') name = json.name;
      } else if (KEPT.includes(json.resourceType)) {
        const { text, ...resource } = json;
        resources.push(resource as Resource);
      }
    } catch (error) {
      throw new PackageError(`${file} in ${path}: ${(error as Error).message}`, { cause: error });
    }
  }

  try {
    await ((await stat(path)).isDirectory() ? visitFolder : visitArchive)(path, visit);
  } catch (error) {
    if (error instanceof PackageError) throw error;
    throw new PackageError(`${path} cannot be read as a folder or a .tgz: ${(error as Error).message}`, {
      cause: error,
    });
  }
  if (resources.length === 0) throw new PackageError(`${path} has no JSON file with any of ${KEPT.join(', ')}`);
  return { name, resources };
}

function checkVersion(versions: unknown): void {
  if (!Array.isArray(versions) || versions.length === 0) return;
  if (versions.some((version) => String(version).startsWith('4.0'))) return;
  throw new Error(`The package is for FHIR ${versions.join(', ')}, but R4 (4.0.1) is needed`);
}
