import { conversion } from '../../engine/conversion.js';
import { zoneStatedBy } from '../../engine/time/timestamp.js';
import { authorityIn, authorityNamed } from './identifiers.js';
import type { Message } from './message.js';

/** Takes from MSH what the rest of a message may leave unsaid: the time zone and the assigning authority. */
export function adoptSender(message: Message): void {
  const current = conversion();
  const header = message.first('MSH');
  const { authority } = current.settings;
  current.authority = authority ? authorityNamed(authority) : authorityOf(message);
  current.zone = zoneStatedBy(header?.field(7)?.text(), current.zone);
}

/** The sending facility, or else the application. */
export function authorityOf(message: Message): string | undefined {
  const header = message.first('MSH');
  return authorityIn(header?.field(4)) ?? authorityIn(header?.field(3));
}
