import { splitWords } from '../event/word-list.js';

export function eventIdsOf(groups: { event_ids: string }[]): string[] {
  return groups.flatMap(({ event_ids }) => splitWords(event_ids));
}
