import { rai } from '../support/process.js';

/** Runs a `rai` command and gives what it printed. It throws unless the command succeeded. */
export async function mustRun(args, env) {
  const { code, stdout, stderr } = await rai(args, env);
  if (code !== 0) throw new Error(`rai ${args.join(' ')} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}
