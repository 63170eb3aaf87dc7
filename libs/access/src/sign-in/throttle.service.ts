import { Injectable } from '@nestjs/common';
import { sha256, TooMany, auditContext } from '#platform';
import { foldedKey } from '#text';
import type { SignInFailure } from './sign-in-failure.entity.js';
import { SignInFailureRepository } from './sign-in-failure.repository.js';

const FREE_FAILURES = 10;
const FIRST_BLOCK_MILLISECONDS = 30_000;
const LONGEST_BLOCK_MILLISECONDS = 900_000;
const REMEMBERED_MILLISECONDS = 3_600_000;

export const userSubject = (username: string): string => `user ${foldedKey(username)}`;
export const clientSubject = (id: string, ip: string | null): string => `client ${id} ${ip}`;

/** Slows guessing. Failures are counted in the database, so every instance sees them. */
@Injectable()
export class ThrottleService {
  constructor(private readonly failures: SignInFailureRepository) {}

  /** Runs a check of a secret, unless `subject` has failed too often. */
  async attempt(subject: string, check: () => Promise<boolean>): Promise<boolean> {
    const id = sha256(subject);
    await this.requireUnblocked(id);
    const passed = await check();
    if (!passed) await this.failures.lock(id);
    // The block is checked again, or a burst of guesses would all get in before the first was counted.
    const earlier = await this.requireUnblocked(id);
    if (!passed) await this.failures.replace(afterFailure(id, earlier));
    else if (earlier) await this.failures.remove(id);
    return passed;
  }

  forgive(subject: string): Promise<void> {
    return this.failures.remove(sha256(subject));
  }

  private async requireUnblocked(id: string): Promise<SignInFailure | null> {
    const failure = await this.failures.find(id);
    const seconds = Math.ceil(((failure?.blocked_until ?? 0) - Date.now()) / 1000);
    if (seconds <= 0) return failure;
    auditContext().deny('throttled');
    throw new TooMany(`Too many failed sign-ins. Try again in ${seconds} seconds.`, seconds);
  }
}

function afterFailure(id: string, earlier: SignInFailure | null): SignInFailure {
  const now = Date.now();
  const failures = earlier && earlier.expires_at > now ? earlier.failures + 1 : 1;
  const block = Math.min(FIRST_BLOCK_MILLISECONDS * 2 ** (failures - FREE_FAILURES), LONGEST_BLOCK_MILLISECONDS);
  const blocked_until = failures < FREE_FAILURES ? 0 : now + block;
  return { id, failures, blocked_until, expires_at: now + REMEMBERED_MILLISECONDS };
}
