// npm run generate resource NAME: writes a module into libs/care, from the templates beside this folder.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Liquid } from 'liquidjs';
import { format, resolveConfig } from 'prettier';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

const USAGE = 'Usage: npm run generate resource NAME [-- --no-build], with a singular NAME such as fall-report.';
const TEMPLATES = 'apps/generator/templates';
const CARE_MODULE = 'libs/care/src/care.module.ts';
const templates = readdirSync(TEMPLATES).map((file) => ({
  role: basename(file, '.liquid'),
  source: readFileSync(join(TEMPLATES, file), 'utf8'),
}));

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function namesOf(given) {
  const words = given
    .replace(/(?<=[a-z\d])[A-Z]/g, '-$&')
    .toLowerCase()
    .split(/[-_ ]/);
  const kebab = words.join('-');
  if (!/^[a-z][a-z\d]*(-[a-z][a-z\d]*)*$/.test(kebab) || kebab.length > 30)
    refuse(`"${given}" must be words of letters and digits, of at most 30 characters. ${USAGE}`);
  const plural = /[^aeiou]y$/.test(kebab)
    ? kebab.replace(/y$/, 'ies')
    : kebab + (/([sxz]|[cs]h)$/.test(kebab) ? 'es' : 's');
  const Type = words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
  const text = words.join(' ');
  // The prefix keeps a table from being a word of SQL, or one of the server's own.
  return {
    kebab,
    plural,
    snake: words.join('_'),
    list: plural.replaceAll('-', '_'),
    Type,
    text,
    one: `${/^[aeiou]/.test(text) ? 'an' : 'a'} ${text}`,
    table: `resident_${words.join('_')}`,
  };
}

const sources = (suffix) =>
  readdirSync('libs', { recursive: true })
    .filter((file) => file.endsWith(suffix))
    .map((file) => join('libs', file));

const anyHas = (suffix, text) => sources(suffix).some((file) => readFileSync(file, 'utf8').includes(text));

/** Whether a template has a name of its own that a class of the new module would hide. */
const usesName = (source, Type) =>
  new RegExp(`\\b${Type}(Module|Service|Repository|Query)?\\b`).test(
    source.replace(/\/\*\*.*?\*\/|'.*?'|\{\{.*?\}\}/g, ''),
  );

function requireFree({ kebab, plural, list, Type, table }) {
  const api = readFileSync('docs/openapi.json', 'utf8');
  const clashes = {
    'a folder of libs/care/src': existsSync(`libs/care/src/${kebab}`),
    'a test': existsSync(`test/e2e/${kebab}.spec.js`),
    'a route': new RegExp(`"/v2/(${kebab}|${plural})["/]`).test(api),
    'a scope': new RegExp(`"${kebab}:(read|write)"`).test(api) || kebab === 'record',
    'a schema of the API': new RegExp(`"(Create|Update)?${Type}Dto"`).test(api),
    'a table': anyHas('.migration.ts', `createTable('${table}'`),
    "a list in a resident's export": anyHas('.ts', `name: '${list}'`),
    'a class that the module uses': templates.some(({ source }) => usesName(source, Type)),
  };
  const [taken] = Object.entries(clashes).find(([, isTaken]) => isTaken) ?? [];
  if (taken) refuse(`"${kebab}" is already the name of ${taken}. Choose another.`);
}

function pathOf(role, { kebab, stamp }) {
  if (role === 'bench') return `test/bench/resources/${kebab}.js`;
  if (role === 'e2e') return `test/e2e/${kebab}.spec.js`;
  if (role === 'migration') return `libs/care/src/migrations/${stamp}-${kebab}.migration.ts`;
  return `libs/care/src/${kebab}/${kebab}.${role}.ts`;
}

function withModule(source, { kebab, Type }) {
  return source
    .replace(/\n\n@Module/, `\nimport { ${Type}Module } from './${kebab}/${kebab}.module.js';$&`)
    .replace(/(imports: \[[^\]]*?),?\s*\]/, `$1, ${Type}Module]`);
}

const [kind, name, ...more] = process.argv.slice(2).filter((argument) => argument !== '--no-build');
if (kind !== 'resource' || !name || more.length > 0) refuse(USAGE);
const names = namesOf(name);
requireFree(names);
names.stamp = Math.max(Date.now(), ...sources('.migration.ts').map((file) => parseInt(basename(file)) + 1));

const liquid = new Liquid({ strictVariables: true });
const files = templates.map(({ role, source }) => [pathOf(role, names), liquid.parseAndRenderSync(source, names)]);
for (const [filepath, text] of [...files, [CARE_MODULE, withModule(readFileSync(CARE_MODULE, 'utf8'), names)]]) {
  mkdirSync(dirname(filepath), { recursive: true });
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  console.log(filepath);
}

if (!process.argv.includes('--no-build')) {
  const { status } = spawnSync('npm run --silent openapi', { shell: true, stdio: 'inherit' });
  if (status !== 0) refuse('The files are written, but the project does not build.');
  console.log(`POST /v2/${names.kebab} is ready. Try: npm test -- ${names.kebab}.service test/e2e/${names.kebab}`);
}
