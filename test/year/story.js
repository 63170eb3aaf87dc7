import { addDays } from './days.js';
import { DOORS } from './doors/index.js';
import { HAPPENINGS, situationOf } from './happenings.js';
import { Model } from './model.js';
import { peopleOf } from './people.js';
import { Post } from './post.js';
import { randomOf } from './random.js';

const DAYS = 365;

/** Makes a year that ended yesterday. It gives the model at its end, and the events in the order in which they arrive. */
export function storyOf(seed, residents, today) {
  const random = randomOf(seed);
  const model = new Model();
  const people = peopleOf(random, seed, residents);
  const post = new Post(random, model);
  let count = 0;

  function eventOf(name, now) {
    const { person, resident, day, stay } = now;
    const key = `y${seed}-${++count}`;
    const { doors, except, ...event } = {
      key,
      day,
      kind: name,
      happening: name,
      person: person.key,
      resident: person.key,
      number: person.number,
      numbers: resident && !resident.wronglyMergedInto ? [...resident.numbers] : [person.number],
      details: (resident ?? person).details,
      ward: stay?.ward,
      visit: stay?.visit,
      ...HAPPENINGS[name].fields?.(now, random, key, people),
    };
    const closed = except || [];
    const open = Object.keys(DOORS).filter((door) => DOORS[door][event.kind] && !closed.includes(door));
    event.door = random.deal(event.kind, doors || open);
    if (event.kind === 'result') event.value = count;
    if (event.kind === 'merge') event.retiresNumber = event.door === 'hl7';
    if (event.door === 'hl7Admission') event.visit = key;
    return event;
  }

  /** Keeps what later happenings need to know, and the record does not hold. */
  function remember({ person, stay }, event) {
    person.last = event.resident === person.key ? event : { day: event.day };
    if (event.kind === 'death') person.death = { ...event, isMistake: random.chance(0.75) };
    if (event.kind === 'discharge') person.discharges = { ...person.discharges, [stay.key]: event };
  }

  function happen(name, now) {
    const event = eventOf(name, now);
    post.send(event);
    if (event.refusal) return;
    model.apply(event);
    remember(now, event);
  }

  for (const person of people) person.nextDay = addDays(today, random.between(0, 40) - DAYS);
  for (let day = addDays(today, -DAYS); day < today; day = addDays(day, 1)) {
    post.deliverDue(day);
    for (const person of people.filter(({ nextDay }) => nextDay === day)) {
      const now = situationOf(model, person, day);
      const possible = Object.keys(HAPPENINGS).filter((name) => HAPPENINGS[name].when(now, people));
      happen(
        random.weighted(possible, (name) => HAPPENINGS[name].weight),
        now,
      );
      const isGone = now.resident?.died && !person.death.isMistake;
      person.nextDay = addDays(day, isGone ? random.between(20, 200) : random.between(1, 24));
    }
  }

  for (const person of people) {
    const now = situationOf(model, person, today);
    if (now.absorbed) happen('unmerge', now);
  }
  post.deliverAll();
  return { seed, model, events: post.arrived };
}
