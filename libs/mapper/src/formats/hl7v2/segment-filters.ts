import { type Filters, numberOf, textOf } from '../../engine/values.js';
import { Message } from './message.js';
import type { Segment } from './segment.js';

export function messageIn(value: unknown): Message {
  if (value instanceof Message) return value;
  throw new Error('This filter needs an HL7 v2 message, such as hl7v2Data.');
}

const namesIn = (names: unknown): string[] => textOf(names).split('|').filter(Boolean);

function lists(data: unknown, names: unknown): [string, Segment[]][] {
  const { Data } = messageIn(data);
  return namesIn(names)
    .map((wanted): [string, Segment[]] => [wanted, Data.filter(({ name }) => name === wanted)])
    .filter(([, segments]) => segments.length > 0);
}

/** The search stops at the next segment of the parent's kind, so an order without results gets none of the next one's. */
function related(data: unknown, parent: unknown, wanted: unknown): object {
  const { Data } = messageIn(data);
  const child = textOf(wanted).toUpperCase();
  const start = Data.indexOf(parent as Segment);
  const children: Segment[] = [];
  for (const segment of start < 0 ? [] : Data.slice(start + 1)) {
    if (segment.name === Data[start]?.name) break;
    if (segment.name === child) children.push(segment);
    // The results of an order go on past their own notes.
    else if (children.length > 0 && !(child === 'OBX' && ['NTE', 'PRT', 'TCD'].includes(segment.name))) break;
    else if (child === 'NTE' && ['OBX', 'OBR', 'ORC', 'SPM'].includes(segment.name)) break;
  }
  return children.length > 0 ? { [textOf(wanted)]: children } : {};
}

export const SEGMENT_FILTERS: Filters = {
  get_first_segments: (data, names) => Object.fromEntries(lists(data, names).map(([name, [first]]) => [name, first])),
  get_segment_lists: (data, names) => Object.fromEntries(lists(data, names)),
  get_related_segment_list: related,
  get_parent_segment(data, childName, index, parentName) {
    const { Data } = messageIn(data);
    const child = Data.filter(({ name }) => name === textOf(childName).toUpperCase())[numberOf(index)];
    const before = child ? Data.slice(0, Data.indexOf(child) + 1) : [];
    const parent = before.findLast(({ name }) => name === textOf(parentName).toUpperCase());
    return parent ? { [textOf(parentName)]: parent } : {};
  },
  has_segments: (data, names) => lists(data, names).length === namesIn(names).length,
  split_data_by_segments(data, names) {
    const { Data, encoding } = messageIn(data);
    const separators = namesIn(names);
    const parts: Segment[][] = [[]];
    for (const segment of Data) {
      if (separators.includes(segment.name)) parts.push([]);
      parts.at(-1)?.push(segment);
    }
    return parts.map((segments) => new Message(segments, encoding));
  },
};
