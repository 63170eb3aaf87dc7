import { isIP } from 'node:net';
import type { INestApplication } from '@nestjs/common';
import { ClientService, clientSubject, CreateClientDto, EVERYTHING, PrivilegeService, ThrottleService } from '#access';
import { canonicalId, validated } from '#http';
import { SetupError, auditContext } from '#platform';
import { listing } from '../recovery/listing.js';
import { recover } from '../recovery/recover.js';
import type { Flags } from '../sandbox/sandbox-settings.js';

export interface ClientFlags extends Flags {
  scope: string;
  grantTypes: string;
}

export function list(flags: Flags): Promise<void> {
  return recover(['client', 'list', 'search'], flags, (app) =>
    listing((page) => app.get(ClientService).enrolments(page), {
      ID: ({ id }) => id,
      NAME: ({ name }) => name,
      ACTIVE: ({ active }) => (active ? 'yes' : 'no'),
      GRANTS: ({ grant_types }) => grant_types.join(','),
      SCOPE: ({ scope }) => (scope.includes(EVERYTHING) ? 'all' : scope.join(' ')),
    }),
  );
}

export function create(name: string, flags: ClientFlags): Promise<void> {
  return recover(['client', 'create', 'create'], flags, async (app) => {
    const scope = flags.scope === 'all' ? app.get(PrivilegeService).expandScope([EVERYTHING]).join(' ') : flags.scope;
    const input = validated(CreateClientDto, { name, scope, grant_types: flags.grantTypes.split(',') });
    const { id, client_secret } = await app.get(ClientService).create(input);
    auditContext().resourceId = id;
    return `Client id: ${id}\nSecret, shown only now: ${client_secret}`;
  });
}

export function resetSecret(given: string, flags: Flags): Promise<void> {
  return change('reset-secret', given, flags, async (app, id) => {
    const { client_secret } = await app.get(ClientService).rotateSecret(id, { overlap_seconds: 0 }, undefined);
    return `Secret, shown only now: ${client_secret}`;
  });
}

export function enable(given: string, flags: Flags): Promise<void> {
  return change('enable', given, flags, async (app, id) => {
    await app.get(ClientService).update(id, { active: true }, undefined);
    return `${id} is active.`;
  });
}

export function unlock(given: string, address: string, flags: Flags): Promise<void> {
  if (!isIP(address)) throw new SetupError(`${address} is not an IP address. Give it as the audit log shows it.`);
  return change('unlock', given, flags, async (app, id) => {
    await app.get(ThrottleService).forgive(clientSubject(id, address));
    return `The failed sign-ins of ${id} from ${address} are forgotten.`;
  });
}

function change(
  verb: string,
  given: string,
  flags: Flags,
  work: (app: INestApplication, id: string) => Promise<string>,
): Promise<void> {
  return recover(['client', verb, 'update'], flags, async (app) => {
    const client = await app.get(ClientService).enrolmentOf(canonicalId(given));
    if (!client) throw new SetupError(`There is no client with id ${given}. See rai client list.`);
    auditContext().resourceId = client.id;
    const done = await work(app, client.id);
    return client.active || verb === 'enable' ? done : `${done}\nThe client is disabled: see rai client enable.`;
  });
}
