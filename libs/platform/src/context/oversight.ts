import { caller } from './request-context.js';
import { ownerOf } from './caller.js';

/** Whoever manages all clients also oversees their jobs and webhooks. Anyone else has only their own. */
export const overseer = (): boolean => caller().mayEverywhere('client:write');

export const isOwn = (owner: string): boolean => owner === ownerOf(caller().storedGrant);

export const oversees = (owner: string): boolean => isOwn(owner) || overseer();

/** The owner to filter a query by, or undefined if the caller sees everyone's. */
export const visibleOwner = (): string | undefined => (overseer() ? undefined : ownerOf(caller().storedGrant));
