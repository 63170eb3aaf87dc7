import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { launchWarm, mayRunWarm } from './warm-process.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const RAI = `${ROOT}apps/cli/bin/rai.js`;

/** A test's process is too short-lived to repay V8's optimizing and early collections, which are a quarter of its time. */
const NODE_FLAGS = process.env.JEST_WORKER_ID
  ? ['--no-opt', '--single-threaded-gc', '--initial-old-space-size=400']
  : [];
const COMMAND = [...NODE_FLAGS, RAI];

export const ADMIN_PASSWORD = 'test-admin-password';
export const BOOTSTRAP_SECRET = 'test-bootstrap-secret';

/** Calls and residents are still counted. */
export const UNLIMITED = { RAI_RATE_LIMIT: '1000000000', RAI_READ_ALLOWANCE: '1000000000' };

/** A developer's own settings must not reach the server under test. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(RAI_|DATABASE_URL|REDIS_URL|PORT$|HOST$)/.test(name)),
);

function launch(command, args, env, options = {}) {
  const child = spawn(command, args, { env: { ...inherited, ...env }, stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream]?.setEncoding('utf8').on('data', (text) => (output[stream] += text));
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  return { child, output, ended };
}

const launchRai = (args, env) =>
  mayRunWarm(args, env)
    ? launchWarm(args, { ...inherited, ...env })
    : launch(process.execPath, [...COMMAND, ...args], env);

export const run = (command, args, env, options) => launch(command, args, env, options).ended;

export function rai(args, env = {}, input = '') {
  if (input === '') return launchRai(args, env).ended;
  const { child, ended } = launch(process.execPath, [...COMMAND, ...args], env, { stdio: 'pipe' });
  child.stdin.on('error', () => undefined).end(input);
  return ended;
}

/** Starts the built server on a free port of loopback, and waits until it says that it is ready. */
export function serve(env, { args = [], command, cwd, keepsLog = true } = {}) {
  const stdio = ['ignore', keepsLog ? 'pipe' : 'ignore', 'pipe'];
  const settings = { PORT: '0', RAI_ADMIN_PASSWORD: ADMIN_PASSWORD, RAI_BOOTSTRAP_SECRET: BOOTSTRAP_SECRET, ...env };
  const readiness = /Try it at (\S+)\/docs\n/;
  if (!command && !cwd && keepsLog) return service(launchRai(['serve', ...args], settings), readiness);
  const [program, ...first] = command ?? [process.execPath, ...COMMAND];
  return service(launch(program, [...first, 'serve', ...args], settings, { cwd, stdio }), readiness);
}

export const work = (env) => service(launchRai(['worker'], env), /The worker is ready/);

async function service({ child, output, ended }, readiness) {
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', () => {
      const ready = readiness.exec(output.stderr);
      if (ready) resolve(ready[1]);
    });
    ended.then(({ code }) => reject(new Error(`The server ended with ${code}:\n${output.stderr}`)), reject);
  });
  return {
    url,
    pid: child.pid,
    ended,
    output,
    logs: () =>
      output.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
