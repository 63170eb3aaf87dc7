import { bulkOf } from '../support/bulk.js';

/** What a person must be told, by the reason for a refusal. */
export const REASONS = {
  identity: /given name|family name|birth date|sex/,
  dead: /died|dead|death/,
  retired: /merged into/,
  test: /MSH-11/,
};

/** Reads the queues in which things wait for a person, and gives each item's reason by queue and key. */
export async function queuesOf(site, kept) {
  const { admin, feedId } = site;
  const ours = [...site.ids.values()];
  const messages = async (status) => {
    const listed = await admin.allPages(`/v2/hl7-messages?status=${status}&client_id=${feedId}&limit=1000`);
    return Promise.all(listed.map(({ id }) => admin.read(`/v2/hl7-message/${id}`)));
  };
  const listed = await admin.allPages('/v2/identity-conflicts?limit=1000');
  const conflicts = [];
  for (const { id, resident_id, request_id, differences } of listed) {
    if (!ours.includes(resident_id)) continue;
    // An import runs under its job's request id, so its lines name their event.
    const { content } = await admin.read(`/v2/identity-conflict/${id}`);
    conflicts.push({ key: /urn:event:([\w-]+)/.exec(content)?.[1] ?? request_id, reason: differences.join(', ') });
  }
  const imports = [];
  for (const { key, files, lines } of kept.filter(({ queue }) => queue === 'imports')) {
    const reasons = await bulkOf(admin).reasons(files);
    if (Object.keys(reasons).length === lines) imports.push({ key, reason: reasons[lines] });
  }
  return {
    messages: (await messages('failed')).map(({ control_id, reason, content }) => ({
      key: control_id,
      reason,
      content,
    })),
    skipped: (await messages('skipped')).map(({ control_id, reason, content }) => ({
      key: control_id,
      reason,
      content,
    })),
    conflicts,
    imports,
    duplicates: await admin.allPages('/v2/resident-duplicates?limit=1000'),
  };
}

/** Each refusal must wait once with its reason, and nothing else may wait. */
export function* faultsInQueues(queues, kept, events) {
  for (const { queue, key, event, refusal } of kept) {
    const items = queues[queue].filter((item) => item.key === key);
    if (items.length !== 1 || !REASONS[refusal].test(items[0].reason) || (queue === 'messages' && !items[0].content))
      yield { person: event.person, text: `${key} should wait once in ${queue}, which has ${JSON.stringify(items)}` };
  }
  for (const queue of ['messages', 'conflicts'])
    for (const { key, reason } of queues[queue])
      if (!kept.some((one) => one.key === key)) yield { text: `${key} waits in ${queue} for no cause: ${reason}` };

  for (const { key, person, skipped } of events.filter((event) => event.skipped)) {
    const item = queues.skipped.find((one) => one.key === key);
    if (!item?.reason || Boolean(item.content) !== (skipped === 'kept'))
      yield { person, text: `${key} should be skipped and its text ${skipped}, but is ${JSON.stringify(item)}` };
  }
  for (const { key, reason } of queues.skipped)
    if (!events.some((event) => event.skipped && event.key === key)) yield { text: `${key} was skipped: ${reason}` };
}

export const isListedAsDuplicate = ({ duplicates }, ...pair) =>
  duplicates.some((one) => pair.includes(one.id) && one.duplicates.some(({ id }) => pair.includes(id)));
