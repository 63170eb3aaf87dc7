import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

/** The build writes the tables here. The path starts at package.json, so that it holds for the source and for dist/. */
export const TABLES = new URL('generated/fhir/', pathToFileURL(createRequire(import.meta.url).resolve('#package')));
