// After `nest build`: makes in generated/ what the server's compiler does not. Each part is made only when it is out of date.
import { mkdirSync, rmSync } from 'node:fs';
import { fingerprint, run, sourcesIn, unlessCurrent } from './steps.js';

function generate(name, label, sources, ...commands) {
  unlessCurrent(`generated/${name}/.built`, fingerprint(sources), () => {
    console.error(label);
    rmSync(`generated/${name}`, { recursive: true, force: true });
    mkdirSync(`generated/${name}`, { recursive: true });
    for (const command of commands) run(command.split(' '));
  });
}

generate(
  'fhir',
  'Compiling the FHIR definitions…',
  sourcesIn('libs/fhir/src/definitions'),
  'dist/libs/fhir/src/definitions/compile.js',
);
generate(
  'client',
  'Building the typed client…',
  ['docs/openapi.json', ...sourcesIn('libs/client')],
  'libs/client/generate.js',
  'node_modules/typescript/bin/tsc --project libs/client/tsconfig.build.json',
);
generate(
  'console',
  'Building the console…',
  sourcesIn('apps/console', 'libs/client'),
  'node_modules/vite/bin/vite.js build apps/console --logLevel warn',
);
