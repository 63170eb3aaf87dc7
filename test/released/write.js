// Keeps what this checkout stores, answers and offers as a release: node test/released/write.js NUMBER POSTGRES_URL
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { engineOf } from '../support/database.js';
import { ROOT } from '../support/process.js';
import { answersOf } from './answers.js';
import { writeSite } from './fill/site.js';
import { helpOf } from './help.js';
import { listQuestions } from './questions.js';
import { pathIn } from './releases.js';
import { schemaAfter, sqlServerStatementsUpTo } from './schema.js';
import { A_MINUTE, upgrade } from './upgrade.js';

const [release, postgresUrl] = process.argv.slice(2);
if (!/^\d+$/.test(release) || engineOf(postgresUrl) !== 'postgres')
  throw new Error('Give the number of the release and the URL of a PostgreSQL server.');
if (existsSync(pathIn(release))) throw new Error(`Release ${release} is kept already, and is never written again.`);

const save = (name, value) => writeFileSync(pathIn(release, name), `${JSON.stringify(value, null, 2)}\n`);

/** Each answer has a line of its own, so that `grep` finds it. */
function saveAnswers(name, groups) {
  const entry = ([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
  const group = ([key, answers]) => `"${key}": {\n${Object.entries(answers).map(entry).join(',\n')}\n}`;
  writeFileSync(pathIn(release, name), `{${Object.entries(groups).map(group).join(',\n')}}\n`);
}

async function keepSite(serverUrl) {
  const engine = engineOf(serverUrl);
  mkdirSync(pathIn(release, engine));
  save(`${engine}/facts.json`, await writeSite(release, serverUrl));
  // The answers come from the saved copy, by the same steps as in the test.
  const site = await upgrade(release, serverUrl, A_MINUTE);
  try {
    const { lasting, passing } = await listQuestions(site);
    saveAnswers(`${engine}/answers.json`, {
      lasting: await answersOf(site.admin, lasting),
      passing: await answersOf(site.admin, passing),
    });
  } finally {
    await site.end();
  }
}

async function keepSchemas() {
  const files = readdirSync(`${ROOT}libs`, { recursive: true }).join('\n');
  const last = Math.max(...files.match(/\d{13}(?=-[\w-]+\.migration\.ts$)/gm));
  save('schema.json', {
    last,
    sqlite: await schemaAfter(last, ''),
    postgres: await schemaAfter(last, postgresUrl),
    mssql: await sqlServerStatementsUpTo(last),
  });
}

async function keepCommandLine() {
  const commands = {};
  const queue = [''];
  for (const command of queue) {
    const { commands: below, ...help } = await helpOf(command);
    commands[command] = help;
    queue.push(...below);
  }
  const firstCells = readFileSync(`${ROOT}docs/running.md`, 'utf8').match(/^\| `[A-Z][^|]*/gm);
  save('command-line.json', { commands, settings: firstCells.join('').match(/(?<=`)[A-Z_]+(?=`)/g) });
}

mkdirSync(pathIn(release));
try {
  for (const serverUrl of ['', postgresUrl]) await keepSite(serverUrl);
  await keepSchemas();
  await keepCommandLine();
  console.log(`Release ${release} is kept in test/released/${release}.`);
} catch (error) {
  rmSync(pathIn(release), { recursive: true });
  throw error;
}
