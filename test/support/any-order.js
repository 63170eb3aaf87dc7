import fc from 'fast-check';
import { fhir, post, stay } from './feed.js';
import { message, msh, pid } from './hl7.js';

const MAX_ORDERS = 12;
export const codeOf = (concept) => concept?.coding[0].code;
export const sorted = (rows) => rows.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));

/** Gives a message as a function of the resident's number. `time` is its month, day and hour. */
export const at =
  (time, type, ...segments) =>
  (mrn) => {
    const [person] = segments.filter((one) => typeof one === 'object');
    return message(
      msh(type, { 7: `2026${time}00` }),
      pid(mrn, person),
      segments.filter((one) => one !== person),
    );
  };

/** All the orders of a few messages, and a seeded sample of those of more. */
function ordersOf(messages) {
  const shuffled = fc.sample(fc.shuffledSubarray(messages, { minLength: messages.length }), { seed: 15, numRuns: 60 });
  const all = [messages, messages.toReversed(), ...shuffled];
  return [...new Map(all.map((order) => [order.map((one) => messages.indexOf(one)).join(), order]))].slice(
    0,
    MAX_ORDERS,
  );
}

/** Each order goes to a resident of its own, and its first message comes once more under another control id. */
export async function expectInAnyOrder(messages, read, expected) {
  for (const [name, order] of ordersOf(messages)) {
    const one = stay();
    for (const text of [...order, order[0]]) {
      const { code, reason } = await post(text(one.mrn));
      expect([name, code === 'AA' || reason]).toEqual([name, true]);
    }
    const id = await one.resident();
    const all = (type) => fhir.all(type === 'Patient' ? `Patient?_id=${id}` : `${type}?patient=${id}`);
    expect([name, await read(all, one)]).toEqual([name, expected]);
  }
}
