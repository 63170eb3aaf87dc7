import { Module } from '@nestjs/common';
import { SignInFailureRepository } from './sign-in-failure.repository.js';
import { ThrottleService } from './throttle.service.js';

@Module({ providers: [SignInFailureRepository, ThrottleService], exports: [ThrottleService] })
export class ThrottleModule {}
