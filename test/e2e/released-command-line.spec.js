import { SETTING_NAMES } from '../../libs/platform/src/config/settings.js';
import { mustRun } from '../released/command.js';
import { helpOf } from '../released/help.js';
import { jsonIn, RELEASES } from '../released/releases.js';
import { createDatabase } from '../support/database.js';
import { listen } from '../support/loopback.js';
import { rai } from '../support/process.js';

/** Names may change, and optional arguments may follow those that a script already gives. */
const shapeOf = (usage) => usage.replaceAll(/[\w -]+(?=\.*[>\]])/g, '');
function takesTheSame(released, current) {
  const [before, after] = [released, current].map(shapeOf);
  return after.startsWith(before) && !after.slice(before.length).includes('<');
}

describe.each(RELEASES)('what release %s documented', (release) => {
  const { commands, settings } = jsonIn(release, 'command-line.json');

  it.each(Object.entries(commands))('rai %s is there, with its arguments and flags', async (command, released) => {
    const current = await helpOf(command);
    expect(current).toMatchObject({ flags: expect.arrayContaining(released.flags) });
    expect([current.arguments, takesTheSame(released.arguments, current.arguments)]).toEqual([current.arguments, true]);
  });

  it('every setting is still read', () => {
    expect(settings).toContain('DATABASE_URL');
    expect(settings.filter((name) => !SETTING_NAMES.includes(name))).toEqual([]);
  });
});

it("rai sync still reads RAI_SYNC_CLIENT_SECRET, which is not among the server's settings", async () => {
  const sent = [];
  const ehr = await listen(({ headers }, response) => {
    sent.push(headers.authorization);
    response.writeHead(400).end();
  });
  const database = await createDatabase('');
  try {
    const env = { ...database.env, RAI_OUTBOUND_ALLOW: ehr.host, RAI_SYNC_CLIENT_SECRET: 'test-secret' };
    await mustRun(['migrate'], env);
    await rai(['sync', ehr.url, '--client-id', 'rai', '--token-url', `${ehr.url}/token`], env);
    expect(sent).toContain(`Basic ${btoa('rai:test-secret')}`);
  } finally {
    await ehr.close();
    await database.drop();
  }
});
