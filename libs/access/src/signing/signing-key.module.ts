import { Module } from '@nestjs/common';
import { SigningKeyRepository } from './signing-key.repository.js';
import { SigningKeyService } from './signing-key.service.js';

@Module({ providers: [SigningKeyRepository, SigningKeyService], exports: [SigningKeyService] })
export class SigningKeyModule {}
