import { CONTEXT_SCOPES, OFFLINE_ACCESS, ONLINE_ACCESS } from '../privilege/context-scopes.js';
import { canonicalScope } from '../privilege/scope-aliases.js';
import { parseSmartScope } from '../privilege/smart-scopes.js';

const VERBS = { c: 'add', r: 'read', u: 'change', d: 'delete', s: 'search' };
const ACTIONS: Record<string, string> = {
  read: 'Read',
  write: 'Add, change and delete',
  review: 'Review',
  erase: 'Erase',
};
const THINGS: Record<string, string> = {
  audit: 'the audit log',
  metrics: "the server's metrics",
  record: 'clinical records',
  client: 'connected systems',
  user: 'staff accounts',
};
const WHOLE: Record<string, string> = {
  'alert:write': 'Acknowledge alerts',
  'hl7:write': 'Send HL7 messages',
  'launch:write': 'Launch apps for a resident',
  'emergency-access:write': 'Open a resident in an emergency',
};

const list = new Intl.ListFormat('en');

/** Whether the user may withhold this scope and allow the rest. */
export const isOptional = (scope: string): boolean =>
  !CONTEXT_SCOPES.has(scope) || [OFFLINE_ACCESS, ONLINE_ACCESS].includes(scope);

/** A scope as a nurse would say it. */
export function wordsFor(scope: string): string {
  const smart = parseSmartScope(scope);
  if (!smart) {
    const [thing = '', action = ''] = canonicalScope(scope).split(':');
    const things = THINGS[thing] ?? `${thing.replaceAll('-', ' ')}s`;
    return CONTEXT_SCOPES.get(scope) ?? WHOLE[scope] ?? `${ACTIONS[action] ?? action} ${things}`;
  }
  const { context, type, permissions, category } = smart;
  const verbs = list.format(permissions.map((letter) => VERBS[letter])).replace(/^./, (first) => first.toUpperCase());
  const kind = type === '*' ? 'all' : type.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase();
  const filter = category ? ` in the category ${category.replace(/[^,|]*\|/g, '')}` : '';
  return `${verbs} ${kind} records${filter}, of ${context === 'patient' ? 'this resident' : 'every resident'}`;
}
