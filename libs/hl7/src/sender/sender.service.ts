import { Injectable } from '@nestjs/common';
import { ClientService, everywhere, PrivilegeService } from '#access';
import { OrganizationService } from '#care';
import {
  created,
  deleted,
  type ExpectedVersions,
  type Page,
  type PageRequest,
  requireVersion,
  revised,
} from '#database';
import { Links } from '#http';
import { caller, Conflict, Invalid, NotFound } from '#platform';
import type { CreateSenderDto, SenderDto, UpdateSenderDto, WardDto } from './sender.dto.js';
import type { Sender, Ward } from './sender.entity.js';
import { SenderRepository } from './sender.repository.js';

/** Senders are limited because each is checked for every MLLP message. */
const MAX_SENDERS = 1000;

@Injectable()
export class SenderService {
  constructor(
    private readonly senders: SenderRepository,
    private readonly clients: ClientService,
    private readonly organizations: OrganizationService,
    private readonly privileges: PrivilegeService,
    private readonly links: Links,
  ) {}

  async create(input: CreateSenderDto): Promise<SenderDto> {
    const sender = created({
      name: input.name,
      client_id: input.client_id,
      addresses: input.addresses ?? [],
      wards: plain(input.wards ?? []),
      time_zone: input.time_zone ?? null,
      charset: input.charset ?? null,
      authority: input.authority ?? null,
      template_folder: input.template_folder ?? null,
      accepts_tests: input.accepts_tests ?? false,
      all_patients: input.all_patients ?? false,
      active: input.active ?? true,
    });
    await this.senders.lock();
    await this.check(sender);
    await this.senders.insert(sender);
    return this.present(sender);
  }

  async list(request: PageRequest): Promise<Page<SenderDto>> {
    const page = await this.senders.page(request);
    return page.with(page.items.map((sender) => this.present(sender)));
  }

  async get(id: string): Promise<SenderDto> {
    return this.present(await this.find(id));
  }

  async update(id: string, { wards, ...changes }: UpdateSenderDto, expected: ExpectedVersions): Promise<SenderDto> {
    const before = await this.findForChange(id, expected);
    const sender = revised(before, { ...changes, wards: wards && plain(wards) });
    if (sender !== before) {
      await this.check(sender, before);
      await this.senders.update(sender);
    }
    return this.present(sender);
  }

  async remove(id: string, expected: ExpectedVersions): Promise<void> {
    await this.senders.update(deleted(await this.findForChange(id, expected)));
  }

  private async check({ id, client_id, addresses, wards }: Sender, before?: Sender): Promise<void> {
    if (!(await this.requireAuthority(client_id))) throw Invalid.field('client_id', 'names no client');
    const others = (await this.senders.all()).filter((other) => other.id !== id);
    if (others.length >= MAX_SENDERS) throw new Conflict(`There can be ${MAX_SENDERS} senders. Delete one.`);
    if (others.some((other) => other.client_id === client_id))
      throw Conflict.field('client_id', 'has a sender already');
    if (others.some((other) => other.addresses.some((address) => addresses.includes(address))))
      throw Conflict.field('addresses', "has one that is another sender's: tell them apart by certificates");
    if (new Set(wards.map(({ code, facility }) => JSON.stringify([code, facility]).toUpperCase())).size < wards.length)
      throw Invalid.field('wards', 'must not list a code twice for one facility');
    const known = new Set(before?.wards.map(({ organization_id }) => organization_id));
    for (const [index, { organization_id }] of wards.entries()) {
      if (known.has(organization_id)) continue;
      if (!(await this.organizations.exists(organization_id)))
        throw Invalid.field(`wards.${index}.organization_id`, 'names no organization');
      known.add(organization_id);
    }
  }

  /** An address gets the client's rights with no secret, so only a caller who has all those rights may set one. */
  private async requireAuthority(clientId: string): Promise<boolean> {
    const client = await this.clients.enrolmentOf(clientId);
    const scope = this.privileges.expandScope(client?.scope ?? []);
    (await this.privileges.authority()).require(
      "Setting up this client's feed",
      everywhere('hl7-sender:write', ...scope),
    );
    return client !== null;
  }

  private async find(id: string): Promise<Sender> {
    const sender = await this.senders.find(id);
    if (!sender) throw NotFound.of('sender', id);
    return sender;
  }

  private async findForChange(id: string, expected: ExpectedVersions): Promise<Sender> {
    await this.senders.lock();
    const sender = await this.find(id);
    await this.requireAuthority(sender.client_id);
    requireVersion(sender, expected);
    return sender;
  }

  private present(sender: Sender): SenderDto {
    const { id, name, client_id, addresses, wards, time_zone, charset, authority, template_folder, active } = sender;
    const writes = caller().may('hl7-sender:write');
    return {
      id,
      name,
      client_id,
      addresses,
      wards,
      time_zone,
      charset,
      authority,
      template_folder,
      active,
      accepts_tests: sender.accepts_tests,
      all_patients: sender.all_patients,
      ...this.links.stored(sender, {
        self: `GET /v2/hl7-sender/${id}`,
        update: writes && `PUT /v2/hl7-sender/${id}`,
        delete: writes && `DELETE /v2/hl7-sender/${id}`,
      }),
    };
  }
}

const plain = (wards: WardDto[]): Ward[] =>
  wards.map(({ code, facility, organization_id }) => ({
    code: code.trim(),
    ...(facility && { facility: facility.trim() }),
    organization_id,
  }));
