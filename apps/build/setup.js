// Lets `npm start` and `npm test` work in a new checkout: installs, and runs `npm run build`, if either is out of date.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { fingerprint, run, sourcesIn, unlessCurrent } from './steps.js';

const INSTALLED_FOR = 'node_modules/.rai-runtime';

function npm(...args) {
  if (!process.env.npm_execpath) throw new Error('Run this through npm: npm run setup');
  // The variable keeps npm's own hooks from starting this script again.
  run([process.env.npm_execpath, ...args], { RAI_SETUP_RUNNING: '1' });
}

/** npm lists what it installed in a lock file of its own. */
function lockIsInstalled() {
  const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

function install() {
  if (process.argv.includes('--installed') && existsSync('node_modules/@nestjs/cli')) return;
  console.error('Installing dependencies…');
  // A global install from a git URL hands its own --global down to this one.
  npm('ci', '--include=dev', '--global=false', '--dry-run=false');
}

function build() {
  const settings = ['nest-cli.json', 'tsconfig.json', '.swcrc', 'ormconfig.ts', 'docs/openapi.json'];
  unlessCurrent('dist/.built', fingerprint([...settings, ...sourcesIn('apps', 'libs')]), () =>
    npm('run', '--silent', 'build'),
  );
}

if (!process.env.RAI_SETUP_RUNNING) {
  if (!lockIsInstalled()) rmSync(INSTALLED_FOR, { force: true });
  // Native modules are built for one Node version and platform.
  unlessCurrent(INSTALLED_FOR, `${process.versions.modules} ${process.platform} ${process.arch}`, install);
  if (!process.argv.includes('--no-build')) build();
}
