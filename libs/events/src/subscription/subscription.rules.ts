import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Injectable } from '@nestjs/common';
import { deleted, newId, nextVersion, Outbox } from '#database';
import { isJsonObject, isResourceType, type JsonObject, type Resource } from '#fhir';
import {
  auditContext,
  caller,
  changeTime,
  DomainError,
  Forbidden,
  isOwn,
  Outbound,
  oversees,
  ownerOf,
} from '#platform';
import { FHIR_TYPES, Refusal, SearchService, Twins } from '#record';
import { DeliveryRepository } from '../delivery/delivery.repository.js';
import type { Hook, SubscriptionTerms } from '../webhook/hook.entity.js';
import { HookRepository } from '../webhook/hook.repository.js';

const MASK = '***';
const MAX_HEADERS = 20;
const OWN_HEADERS = /^(host|connection|content-.*|transfer-encoding|te|trailer|upgrade|expect|keep-alive)$/i;

const refusal = (element: string, message: string): Refusal =>
  Refusal.at(`Subscription.${element}`, message, 'unprocessable');

/** Keeps a hook for each FHIR Subscription. Whoever creates it is the subscriber. */
@Injectable()
export class SubscriptionRules {
  constructor(
    private readonly hooks: HookRepository,
    private readonly deliveries: DeliveryRepository,
    private readonly search: SearchService,
    private readonly outbound: Outbound,
    private readonly outbox: Outbox,
    twins: Twins,
  ) {
    twins.register('Subscription', {
      route: (id) => `/fhir/Subscription/${id}`,
      // A Subscription's criteria and reason are free text, and may name any resident.
      isOwn: (referenceColumn) => hooks.isOwnSubscription(referenceColumn),
      apply: (id, resource) => this.apply(id, resource),
    });
  }

  /** Updates the hook, and changes the resource before it is stored: it becomes active, and its headers are masked. */
  private async apply(subscription_id: string, resource: Resource | undefined): Promise<void> {
    await this.hooks.lock();
    const before = await this.hooks.ofSubscription(subscription_id);
    if (before && !(resource ? isOwn : oversees)(before.owner)) {
      auditContext().deny("another caller's Subscription");
      throw new Forbidden('Only the client and user who made a Subscription may change it.');
    }
    if (!resource) return before ? this.remove(before) : undefined;

    const channel = isJsonObject(resource.channel) ? resource.channel : {};
    const active = resource.status !== 'off';
    const url = typeof channel.endpoint === 'string' ? channel.endpoint : '';
    const now = changeTime();
    const subscription = active ? await this.termsOf(resource, channel, url) : null;
    const headers = headersIn(
      channel,
      before?.url === url && !this.hooks.hasLostSecret(before)
        ? (JSON.parse(this.hooks.secretOf(before)) as Record<string, string>)
        : {},
    );
    const row = before
      ? nextVersion(before)
      : { id: newId(), version: 1, created_at: now, updated_at: now, deleted_at: null };
    const { storedGrant } = caller();
    const hook: Hook = {
      ...row,
      owner: ownerOf(storedGrant),
      grant: storedGrant,
      url,
      active,
      since: before?.active ? before.since : await this.outbox.afterWaiting(),
      events: [],
      subscription_id,
      subscription,
      sealed: this.hooks.seal(row.id, JSON.stringify(headers)),
    };
    await (before ? this.hooks.update(hook) : this.hooks.insert(hook));
    if (channel.header) channel.header = Object.keys(headers).map((name) => `${name}: ${MASK}`);
    if (active) resource.status = 'active';
  }

  private async remove(hook: Hook): Promise<void> {
    await this.hooks.update(deleted(hook));
    await this.deliveries.giveUp(hook.id, 'The Subscription was deleted.');
  }

  private async termsOf(
    { criteria, end }: Resource,
    { type: channelType, payload }: JsonObject,
    url: string,
  ): Promise<SubscriptionTerms> {
    if (channelType !== 'rest-hook') throw refusal('channel.type', 'Only rest-hook is supported.');
    const problem = url.length > 2000 ? 'is over 2,000 characters' : this.outbound.faultIn(url);
    if (problem) throw refusal('channel.endpoint', `The endpoint ${problem}.`);
    const media = typeof payload === 'string' ? payload.replace(/\s*;.*/s, '') : undefined;
    if (media && !FHIR_TYPES.includes(media))
      throw refusal('channel.payload', `It must be ${FHIR_TYPES[0]}, or be left out.`);
    const [, type = '', query = ''] = /^\/?(\w+)(?:\?(.{0,4000}))?$/s.exec(String(criteria)) ?? [];
    if (!isResourceType(type) || type === 'AuditEvent')
      throw refusal(
        'criteria',
        'It must be a search of the record, such as Observation?code=718-7, of at most 4,000 characters.',
      );
    try {
      await this.search.requireUsable(type, query);
    } catch (error) {
      throw error instanceof DomainError && error.category === 'invalid' ? refusal('criteria', error.message) : error;
    }
    return { type, query, payload: media, end: typeof end === 'string' ? Date.parse(end) : undefined };
  }
}

/** @param kept The stored values, which replace masked ones. */
function headersIn({ header = [] }: JsonObject, kept: Record<string, string>): Record<string, string> {
  const lines = header as unknown[];
  if (lines.length > MAX_HEADERS) throw refusal('channel.header', `There can be ${MAX_HEADERS} headers.`);
  const pairs = lines.map((line, index) => {
    const [, name = '', given = ''] = /^([^:]{1,100}):\s*(.{0,4000})$/s.exec(String(line)) ?? [];
    const value = given === MASK ? new Map(Object.entries(kept)).get(name) : given;
    if (value === undefined)
      throw refusal(
        `channel.header[${index}]`,
        'Its value is not known here, or was for another endpoint. Give it again.',
      );
    if (!isSendable(name, value))
      throw refusal(`channel.header[${index}]`, 'It must be "Name: value", and not a header that HTTP itself sets.');
    return [name, value] as const;
  });
  return Object.fromEntries(pairs);
}

function isSendable(name: string, value: string): boolean {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    return !OWN_HEADERS.test(name);
  } catch {
    return false;
  }
}
