import { compare } from './compare.js';
import { DOORS } from './doors/index.js';
import { Refusal } from './doors/refusal.js';
import { providerOn } from './provider.js';
import { REASONS } from './waiting.js';

/** Sends one event, holds the answer to what was foreseen, and gives what should now wait for a person. */
async function deliver(event, site) {
  try {
    await DOORS[event.door][event.kind](event, site);
  } catch (error) {
    const { refusal } = event;
    if (!(error instanceof Refusal) || !REASONS[refusal]?.test(error.message)) throw error;
    return error.kept.map((place) => ({ ...place, key: event.key, event, refusal }));
  }
  if (event.refusal) throw new Error(`It was accepted, and should have been refused (${event.refusal}).`);
  if (!event.skipped) await site.learnId(event);
  return [];
}

function lineOf(event) {
  const { day, key, happening, kind, door, resident, trouble, refusal, isRepeated, details, number } = event;
  const facts = [
    'from',
    'ward',
    'visit',
    'to',
    'carriesOn',
    'assessment',
    'plan',
    'value',
    'source',
    'victim',
    'filedOn',
  ]
    .filter((name) => event[name])
    .map((name) => `${name}=${event[name]}`);
  const name = trouble && kind !== happening ? kind : happening;
  const notes = [trouble, refusal && `refused (${refusal})`, isRepeated && 'twice'].filter(Boolean);
  const who = kind === 'correctDetails' ? Object.values(details) : [];
  return [' ', day, key, resident, `#${number.value}`, name, `by ${door}`, ...facts, ...who, ...notes].join(' ');
}

/** Tells the faults, and the story of the first resident who has one, in the order in which it arrived. */
function failureOf({ seed }, events, faults) {
  const person = faults.find((fault) => fault.person)?.person;
  const own = events.filter((event) => [event.person, event.source, event.victim, event.filedOn].includes(person));
  const story = person ? [`The story of ${person}:`, ...own.map(lineOf)] : [];
  return new Error([`With TEST_YEAR_SEEDS=${seed}:`, ...faults.map(({ text }) => `- ${text}`), ...story].join('\n'));
}

/** Plays a story against a deployment, and throws unless the record then agrees with the model. */
export async function play(story, deployment) {
  const site = await providerOn(deployment);
  const earlierIds = (await site.admin.allPages('/v2/residents?limit=1000')).map(({ id }) => id);
  const kept = [];
  for (const [index, event] of story.events.entries()) {
    try {
      kept.push(...(await deliver(event, site)));
    } catch (error) {
      const fault = { person: event.person, text: `${event.key}: ${error.message}` };
      throw failureOf(story, story.events.slice(0, index + 1), [fault]);
    }
  }
  const { faults, excused } = await compare(story, site, kept, earlierIds);
  if (faults.length) throw failureOf(story, story.events, faults);
  return { kept, excused };
}
