import type { Field } from './field.js';
import { AUTHORITY, authorityIn, authorityNamed } from './identifiers.js';
import { Message, unlessRefused } from './message.js';
import { authorityOf } from './sender.js';

/** The person whom a PID and its MRG name. */
export interface SentPerson {
  identifiers: { system: string; value: string }[];
  names: { given?: string; family?: string }[];
  birthDate?: string;
}

const USUAL_HEADER = 'MSH|^~\\&';

/**
 * Reads only the identifying segments, so that a message that fails for any other reason still yields its person.
 * @param authority The sender's assigning authority, for identifiers that name none.
 */
export function personIn(text: string, authority?: string): SentPerson | undefined {
  const lines = text.match(/^(PID|MRG)\W.*/gm) ?? [];
  const message = readable([/MSH\W.*/.exec(text)?.[0] ?? '', ...lines]) ?? readable([USUAL_HEADER, ...lines]);
  const patient = message?.first('PID');
  if (!message || !patient) return undefined;
  const usual = (authority ? authorityNamed(authority) : authorityOf(message)) ?? `${AUTHORITY}unknown`;
  const numbers = [2, 3, 4, 19].map((number) => patient.field(number)).concat(message.first('MRG')?.field(1));
  return {
    identifiers: numbers.flatMap(repeatsOf).flatMap((field) => {
      const value = field.text(1);
      return value ? { system: authorityIn(field.part(4)) ?? usual, value } : [];
    }),
    names: repeatsOf(patient.field(5)).map((name) => ({ family: name.text(1), given: name.text(2) })),
    birthDate: /^(\d{4})(\d\d)(\d\d)/.exec(patient.raw(7))?.slice(1).join('-'),
  };
}

const MAX_REPEATS = 20;

const repeatsOf = (field: Field | undefined): Field[] => field?.Repeats.slice(0, MAX_REPEATS) ?? [];

const readable = (lines: string[]): Message | undefined => unlessRefused(() => Message.parse(lines.join('\r')));
