import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const HOST = fileURLToPath(new URL('warm-host.js', import.meta.url));
const END_MARK = /\0ended with (\d+)\0$/;
/** What an ended server leaves in memory adds up. */
const MAX_RUNS = 20;

/** Whether a command can run in a process that has run others. Node reads some variables only when it starts. */
export function mayRunWarm(args, env) {
  const options = env.NODE_OPTIONS ?? '';
  return (
    globalThis.idleHosts !== undefined &&
    !process.env.TEST_NEW_PROCESSES &&
    (options === '' || /^\S+stand-in\.js$/.test(options)) &&
    !Object.keys(env).some((name) => /^(TZ|NODE_(?!OPTIONS).*|TEST_TSQL_TRACE)$/.test(name)) &&
    !args.some((argument) => /^-$|stdin|^--help$/.test(argument))
  );
}

function takeHost(env) {
  const { idleHosts } = globalThis;
  const index = idleHosts.findLastIndex(({ child, options }) => child.connected && options === env.NODE_OPTIONS);
  if (index >= 0) return idleHosts.splice(index, 1)[0];
  const child = fork(HOST, { env, execArgv: ['--single-threaded-gc'], stdio: ['ignore', 'pipe', 'pipe', 'ipc'] });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8');
  return { child, options: env.NODE_OPTIONS, runs: 0 };
}

/** Runs `rai` with these arguments in `warm-host.js`. Signals go to that process for as long as the command runs. */
export function launchWarm(args, env) {
  const host = takeHost(env);
  const { child } = host;
  const handles = [child, child.stdout, child.stderr, child.channel];
  const output = { stdout: '', stderr: '' };
  let isOver = false;
  let isSignalled = false;

  const ended = new Promise((resolve) => {
    const end = (code) => {
      isOver = true;
      child.off('close', end);
      for (const stream of [child.stdout, child.stderr]) stream.removeAllListeners('data');
      resolve({ code, ...output });
    };
    let marks = 0;
    for (const name of ['stdout', 'stderr'])
      child[name].on('data', (text) => {
        output[name] += text;
        const [mark, code] = END_MARK.exec(output[name].slice(-20)) ?? [];
        if (!mark) return;
        output[name] = output[name].slice(0, -mark.length);
        if (++marks < 2) return;
        end(Number(code));
        for (const handle of handles) handle.unref();
        if (++host.runs < MAX_RUNS) globalThis.idleHosts.push(host);
        else child.disconnect();
      });
    child.on('close', end);
  });
  for (const handle of handles) handle.ref();
  child.send({ args, env });

  function kill(signal) {
    // A second polite signal could arrive after the command has ended, and would then end the idle process.
    if (!isOver && !(isSignalled && signal === 'SIGTERM')) child.kill(signal);
    isSignalled = true;
  }
  return { child: { pid: child.pid, stderr: child.stderr, kill }, output, ended };
}
