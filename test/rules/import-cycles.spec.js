import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT, run } from '../support/process.js';

/** Runs the cycle check of `npm run lint` on a library that has these files. */
async function check(files, library = 'one') {
  const cwd = mkdtempSync(join(tmpdir(), 'rai-cycles-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      const path = join(cwd, 'libs', library, 'src', name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
    }
    const config = join(ROOT, '.dependency-cruiser.js');
    return await run(join(ROOT, 'node_modules/.bin/depcruise'), ['--config', config, 'libs'], {}, { cwd });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const ward = "import { bed } from './bed.js';\nexport interface Ward { bed: typeof bed }\n";

it('passes files whose imports point one way', async () => {
  const { code, stdout } = await check({ 'ward.ts': ward, 'bed.ts': 'export const bed = 1;\n' });
  expect(stdout).toContain('2 modules, 1 dependencies');
  expect(code).toBe(0);
});

it('fails on a circle that only an import of a type closes', async () => {
  const bed = "import type { Ward } from './ward.js';\nexport const bed: Ward[] = [];\n";
  const { code, stdout } = await check({ 'ward.ts': ward, 'bed.ts': bed });
  expect(stdout).toMatch(/no-circular: libs\/one\/src\/bed\.ts/);
  expect(code).toBe(1);
});

it('fails when a lower folder of the record library imports rest', async () => {
  const files = {
    'write/ward.ts': "export { bed } from '../rest/bed.js';\n",
    'rest/bed.ts': 'export const bed = 1;\n',
  };
  const { code, stdout } = await check(files, 'record');
  expect(stdout).toMatch(/record-layers: libs\/record\/src\/write\/ward\.ts/);
  expect(code).toBe(1);
});
