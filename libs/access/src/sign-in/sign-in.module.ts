import { Module } from '@nestjs/common';
import { UserModule } from '../user/user.module.js';
import { SignInService } from './sign-in.service.js';
import { ThrottleModule } from './throttle.module.js';

@Module({ imports: [ThrottleModule, UserModule], providers: [SignInService], exports: [SignInService] })
export class SignInModule {}
