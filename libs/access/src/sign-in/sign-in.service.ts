import { Injectable } from '@nestjs/common';
import { requestContext, hashPassword, isChosenSecret, matchesHash, randomSecret, auditContext } from '#platform';
import type { User } from '../user/user.entity.js';
import { UserRepository } from '../user/user.repository.js';
import { clientSubject, ThrottleService, userSubject } from './throttle.service.js';

@Injectable()
export class SignInService {
  private decoy: Promise<string> | undefined;

  constructor(
    private readonly users: UserRepository,
    private readonly throttle: ThrottleService,
  ) {}

  /** An unknown name costs the same time and is throttled alike, so neither tells which accounts exist. */
  async user(username: string, password: string): Promise<User | undefined> {
    const user = username.includes('\0') ? null : await this.users.findByUsername(username);
    auditContext().userId = user?.id ?? null;
    const hash = user?.password_hash ?? (await (this.decoy ??= hashPassword(randomSecret())));
    const passed = await this.throttle.attempt(
      userSubject(username),
      async () => (await matchesHash(password, hash)) && user?.active === true,
    );
    return passed && user ? user : undefined;
  }

  /** A generated secret cannot be guessed, and throttling it would only let a stranger lock the client out. */
  async client(clientId: string, secret: string, hashes: string[]): Promise<boolean> {
    for (const hash of hashes) {
      const check = (): Promise<boolean> => matchesHash(secret, hash);
      const subject = isChosenSecret(hash) && clientSubject(clientId, requestContext().ip);
      if (await (subject ? this.throttle.attempt(subject, check) : check())) return true;
    }
    return false;
  }
}
