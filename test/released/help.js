import { mustRun } from './command.js';

/** What `--help` says of a command such as `audit verify`: its arguments, its flags and the commands below it. */
export async function helpOf(command) {
  const text = await mustRun([...command.split(' ').filter(Boolean), '--help']);
  const [, name, rest] = /^Usage: rai((?: [\w-]+)*)(?:\|\S+)?(.*)/.exec(text);
  // For a command that it does not know, the program shows the help of the one above.
  if (name.trim() !== command) return undefined;
  const entriesUnder = (heading) =>
    (text.split(`\n${heading}:\n`)[1] ?? '')
      .split('\n\n')[0]
      .split(/\n(?= {2}\S)/)
      .map((entry) => entry.trim())
      .filter(Boolean);
  return {
    arguments: rest.replace(/\[(options|command)\]/g, '').trim(),
    flags: entriesUnder('Options').flatMap(flagsIn),
    commands: entriesUnder('Commands')
      .map((entry) => `${command} ${/^[\w-]+/.exec(entry)}`.trim())
      .filter((one) => !/(^| )help$/.test(one)),
  };
}

/** A flag is listed as `--name`, as `--name <>` if it takes a value, or once for each of its choices. */
function flagsIn(entry) {
  const [usage] = entry.split(/ {2}|\n/);
  const choices = /\(choices: (.*?)(, default|\))/.exec(entry.replaceAll(/\s+/g, ' '))?.[1];
  const values = choices ? JSON.parse(`[${choices}]`) : [usage.includes('<') ? '<>' : ''];
  return usage.match(/(?<=^|, )--?[\w-]+/g).flatMap((flag) => values.map((value) => `${flag} ${value}`.trim()));
}
