import { Injectable } from '@nestjs/common';
import { Database, Expiry } from '#database';
import { SignInFailure } from './sign-in-failure.entity.js';

@Injectable()
export class SignInFailureRepository {
  private readonly signInFailures = this.database.repository(SignInFailure);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
  ) {
    expiry.sweeps(SignInFailure);
  }

  find(id: string): Promise<SignInFailure | null> {
    return this.signInFailures.findOneBy({ id });
  }

  lock(id: string): Promise<void> {
    return this.database.lock(`sign-in:${id}`);
  }

  async replace(failure: SignInFailure): Promise<void> {
    await this.remove(failure.id);
    await this.signInFailures.insert(failure);
  }

  async remove(id: string): Promise<void> {
    await this.signInFailures.delete({ id });
  }
}
