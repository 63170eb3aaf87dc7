import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/process.js';

const sources = Object.fromEntries(
  ['apps', 'libs']
    .flatMap((top) => readdirSync(join(ROOT, top)).map((name) => `${top}/${name}/src`))
    .filter((folder) => existsSync(join(ROOT, folder)))
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((path) => /(?<!\.spec)\.ts$/.test(path))
    .map((path) => [path, readFileSync(join(ROOT, path), 'utf8')]),
);

function controllersWithoutModule(files) {
  const paths = Object.keys(files);
  const declares = (module, controller) =>
    module.endsWith('.module.ts') && dirname(module) === dirname(controller) && /\bcontrollers:/.test(files[module]);
  return paths.filter((path) => path.endsWith('.controller.ts') && !paths.some((module) => declares(module, path)));
}

/** ESLint lets a library be imported only through its index, so a repository that is not there cannot be injected. */
function exportedRepositories(files) {
  const classesIn = (text) => [...text.matchAll(/\bclass (\w+Repository)\b/g)].map(([, name]) => name);
  return Object.keys(files)
    .filter((path) => path.endsWith('/src/index.ts'))
    .flatMap((index) =>
      [...files[index].matchAll(/export (\*|\{[^}]*\}) from '(.*)\.js'/g)].flatMap(([, names, from]) =>
        classesIn(files[join(dirname(index), `${from}.ts`)]).filter(
          (name) => names === '*' || new RegExp(`\\b${name}\\b`).test(names),
        ),
      ),
    );
}

describe('a folder with a controller', () => {
  it('has a module of its own', () => {
    expect(Object.keys(sources)).toContain('libs/care/src/case/case.controller.ts');
    expect(controllersWithoutModule(sources)).toEqual([]);
  });

  it("is reported if only the library's module declares the controller", () => {
    const files = { 'src/care.module.ts': 'controllers: [BedController]', 'src/bed/bed.controller.ts': '' };
    expect(controllersWithoutModule(files)).toEqual(['src/bed/bed.controller.ts']);
  });
});

describe("a library's index", () => {
  it('exports no repository', () => {
    expect(exportedRepositories(sources)).toEqual([]);
  });

  it.each(['*', '{ BedRepository }', '{ BedRepository as Beds }'])('is reported for export %s', (names) => {
    const files = {
      'libs/care/src/index.ts': `export ${names} from './bed.repository.js';`,
      'libs/care/src/bed.repository.ts': 'export class BedRepository {}',
    };
    expect(exportedRepositories(files)).toEqual(['BedRepository']);
  });
});
