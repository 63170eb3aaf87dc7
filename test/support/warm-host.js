// A process that runs `rai` commands one after another, so that the tests pay only once for loading the server's modules.
// A command has ended when it has left nothing running, just as its own process would have. One that exits or is killed takes this process along.
const MAIN = new URL('../../dist/apps/cli/src/main.js', import.meta.url);
const timers = new Set();
let runs = 0;

function run({ args, env }) {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv = [process.execPath, 'rai', ...args];
  process.channel.unref();
  process.once('beforeExit', finish);
  return import(`${MAIN}?run=${++runs}`);
}

function finish() {
  for (const timer of timers) clearTimeout(timer);
  timers.clear();
  process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM');
  for (const stream of [process.stdout, process.stderr]) stream.write(`\0ended with ${process.exitCode ?? 0}\0`);
  process.exitCode = undefined;
  process.channel?.ref();
}

// A timer that does not hold a process open would otherwise fire during a later command.
for (const name of ['setTimeout', 'setInterval']) {
  const set = globalThis[name];
  globalThis[name] = (...args) => {
    const timer = set(...args);
    timers.add(timer);
    return timer;
  };
}
process.on('message', run).on('disconnect', () => process.exit());
