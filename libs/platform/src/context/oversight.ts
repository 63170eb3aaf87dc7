import { caller } from './request-context.js';
import { ownerOf } from './caller.js';

/** Whoever manages all clients also oversees their jobs and webhooks. Anyone else has only their own. */
export const overseer = (): boolean => caller().mayEverywhere('client:write');

export const isOwn = (owner: string): boolean => owner === ownerOf(caller().storedGrant);

export const oversees = (owner: string): boolean => isOwn(owner) || overseer();

/** For a query: undefined stands for everyone. */
export const visibleOwner = (): string | undefined => (overseer() ? undefined : ownerOf(caller().storedGrant));
