import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run } from '../support/process.js';

/** Runs the cycle check of `npm run lint` on a library that has these files. */
async function check(files) {
  const cwd = mkdtempSync(join(tmpdir(), 'rai-cycles-'));
  try {
    mkdirSync(join(cwd, 'libs/one/src'), { recursive: true });
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, 'libs/one/src', name), text);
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
