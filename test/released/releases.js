import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of something that is kept of a release. */
export const pathIn = (release, name = '') => fileURLToPath(new URL(`${release}/${name}`, import.meta.url));
export const jsonIn = (release, name) => JSON.parse(readFileSync(pathIn(release, name), 'utf8'));

export const RELEASES = readdirSync(new URL('.', import.meta.url)).filter((name) => /^\d+$/.test(name));
