import { Command, Option } from 'commander';
import { SetupError, VERSION } from '#platform';
import { lazy } from './lazy-action.js';
import { addOperations } from './operations.js';

const program = new Command('rai')
  .description('RAI API, the integration server for long-term care. Settings come from the environment.')
  .version(VERSION)
  .showHelpAfterError();

program
  .command('serve')
  .description('migrate the database and serve the API')
  .option('--sandbox', 'use separate data, with a fictitious care provider loaded')
  .action(lazy(() => import('./commands/serve.js'), 'serve'));

program
  .command('worker')
  .description('run jobs and deliver events, without serving')
  .option('--sandbox', "run the sandbox's")
  .action(lazy(() => import('./commands/worker.js'), 'work'));

program
  .command('import')
  .description('import FHIR resources from NDJSON, JSON arrays or Bundles, plain or gzipped')
  .argument('<paths...>', 'files, or folders of them')
  .option('--errors <file>', 'write the lines that failed there, with their reasons')
  .option('--warnings <file>', 'write the warnings there, which say what was mended or left out')
  .option('--source <name>', "the system that they come from, to keep its ids apart from other systems'")
  .option('--strict', 'fail a line for any fault or missing target, instead of mending it with a warning')
  .option('--sandbox', 'import into the sandbox')
  .action(lazy(() => import('./commands/import.js'), 'importFiles'));

program
  .command('sync')
  .description(
    "pull staff, organizations, residents and observations from an EHR's FHIR server, and push assessments back",
  )
  .argument('<url>', 'its FHIR base')
  .option('--client-id <id>', 'sign in as this client, with RAI_SYNC_CLIENT_SECRET or --private-key')
  .option('--private-key <file>', 'an RSA or P-384 key for SMART Backend Services, as PEM or a JWK')
  .option('--key-id <kid>', "that key's id")
  .option('--token-url <url>', "by default, from the source's smart-configuration")
  .option('--scope <scope>', 'the scopes to ask for')
  .option(
    '--role <code=role>',
    'give a role for a PractitionerRole with that code; may be repeated',
    (pair, all: string[] = []) => [...all, pair],
  )
  .option('--every <seconds>', 'run again after so long, until stopped')
  .option('--strict', 'fail a resource for any fault or missing target, instead of mending it with a warning')
  .option('--no-push', 'only pull')
  .option('--dry-run', 'count what would be done, and change nothing')
  .option('--sandbox', 'sync the sandbox')
  .action(lazy(() => import('./commands/sync.js'), 'sync'));

program
  .command('convert')
  .description('convert HL7 v2, C-CDA, STU3 or JSON to FHIR R4, with no server')
  .argument('<file>', 'or - for standard input')
  .option('--template <name or file>', 'by default, a built-in one is chosen from the data')
  .option('--templates <folder>', 'where templates of your own are')
  .option(
    '--concept-map <file>',
    'a ConceptMap for concept_map_translate; may be repeated',
    (file, all: string[] = []) => [...all, file],
  )
  .option('--charset <name>', 'of a file without a byte-order mark, in place of the one it names or UTF-8')
  .option('--authority <name>', 'of identifiers that name no assigning authority')
  .action(lazy(() => import('./commands/convert.js'), 'convert'));

program
  .command('templates')
  .description("work with the mapper's templates")
  .command('load')
  .description('store the .liquid files of a folder, such as a git checkout')
  .argument('<folder>')
  .option('--prefix <name>', 'put their names under this')
  .option('--sandbox', 'load them into the sandbox')
  .action(lazy(() => import('./commands/templates.js'), 'loadTemplates'));

program
  .command('extract')
  .description('read a lab report, with no server')
  .argument('<file>', 'PDF, PNG, JPEG, TIFF or BMP')
  .addOption(new Option('--output-format <format>').choices(['json', 'fhir_bundle']).default('json'))
  .addOption(new Option('--language <code>', 'by default, it is told from the text').choices(['en', 'es', 'fi']))
  .action(lazy(() => import('./commands/extract.js'), 'extract'));

program
  .command('loinc')
  .description('work with the codes of lab tests')
  .command('load')
  .description("store LOINC's full table, for tests that the catalogue lacks")
  .argument('<file>', 'Loinc.csv')
  .option('--sandbox', 'load it into the sandbox')
  .action(lazy(() => import('./commands/loinc.js'), 'loadLoinc'));

program
  .command('migrate')
  .description('bring the database up to date, and stop')
  .action(lazy(() => import('./commands/migrate.js'), 'migrateDatabase'));

addOperations(program);

const audit = program.command('audit').description('work with the audit log');

audit
  .command('verify')
  .description('check that no event was edited, removed or reordered, and print a checkpoint')
  .option('--checkpoint <checkpoint>', 'one printed earlier: also check that the log still reaches it')
  .option('--archive <folder>', 'also check the archives there')
  .option('--from-seal <position>', 'with --archive: where the oldest archive that is still kept starts')
  .option('--no-database', 'with --archive: check only the archives')
  .option('--sandbox', "check the sandbox's log")
  .action(lazy(() => import('./commands/audit-verify.js'), 'verifyAudit'));

audit
  .command('archive')
  .description('move old events out of the database, to files that still verify')
  .argument('<folder>')
  .requiredOption('--before <date>', 'what was sealed before this day or time')
  .option('--sandbox', "archive the sandbox's log")
  .action(lazy(() => import('./commands/audit-archive.js'), 'archiveAudit'));

const keys = program.command('keys').description('work with the key ring and the audit key');

keys
  .command('rotate')
  .description('add a key to the ring, and replace the key that signs id tokens')
  .option('--sandbox', "rotate the sandbox's")
  .action(lazy(() => import('./commands/keys.js'), 'rotateKeys'));

keys
  .command('accept-loss')
  .description('give up keys that are lost for good, so that the server starts with new ones')
  .requiredOption('--reason <text>', 'for the audit log')
  .option('--sandbox', "give up the sandbox's")
  .action(lazy(() => import('./commands/key-loss.js'), 'acceptLoss'));

const fhir = program.command('fhir').description('work with the FHIR record');

fhir
  .command('load-package')
  .description('enforce the profiles, value sets and search parameters of a FHIR package')
  .argument('<path>', 'its folder or .tgz file')
  .option('--sandbox', 'load it into the sandbox')
  .action(lazy(() => import('./commands/fhir.js'), 'loadPackage'));

fhir
  .command('reindex')
  .description('rebuild the search indexes, as after a change of RAI_TIME_ZONE')
  .option('--sandbox', "rebuild the sandbox's")
  .action(lazy(() => import('./commands/fhir.js'), 'reindex'));

program
  .command('openapi')
  .description('print the OpenAPI document')
  .option('--output <file>', 'write it to a file instead')
  .action(lazy(() => import('./commands/openapi.js'), 'printOpenApi'));

program.parseAsync().catch((error: unknown) => {
  console.error(error instanceof SetupError ? `rai: ${error.message}` : error);
  process.exit(2);
});
