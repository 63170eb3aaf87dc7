import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { ApiKeyModule } from './api-key/api-key.module.js';
import { AuthorizationService } from './authorize/authorization.service.js';
import { AuthorizeController } from './authorize/authorize.controller.js';
import { ConsentService } from './authorize/consent.service.js';
import { InteractionService } from './authorize/interaction.service.js';
import { ClientModule } from './client/client.module.js';
import { EmergencyModule } from './emergency/emergency.module.js';
import { FirstRunService } from './first-run/first-run.service.js';
import { BearerStrategy } from './guard/bearer.strategy.js';
import { Callers } from './guard/callers.js';
import { RunAsService } from './guard/run-as.service.js';
import { RegisteredOrigins } from './guard/registered-origins.js';
import { IdentityProviderService } from './idp/identity-provider.service.js';
import { LinkedUserService } from './idp/linked-user.service.js';
import { LaunchController } from './launch/launch.controller.js';
import { LaunchService } from './launch/launch.service.js';
import { LimitsModule } from './limits/limits.module.js';
import { ClientMetadataService } from './oauth/client-metadata.service.js';
import { DiscoveryController } from './oauth/discovery.controller.js';
import { OAuthController } from './oauth/oauth.controller.js';
import { OAuthService } from './oauth/oauth.service.js';
import { ProviderHostService } from './oauth/provider-host.service.js';
import { ProviderStoreService } from './oauth/provider-store.service.js';
import { ClientKeyService } from './oauth/client-key.service.js';
import { PrivilegeModule } from './privilege/privilege.module.js';
import { RoleModule } from './role/role.module.js';
import { SignInService } from './sign-in/sign-in.service.js';
import { ThrottleModule } from './sign-in/throttle.module.js';
import { SigningKeyRepository } from './signing/signing-key.repository.js';
import { SigningKeyService } from './signing/signing-key.service.js';
import { TokenModule } from './token/token.module.js';
import { UserModule } from './user/user.module.js';

const guard = [BearerStrategy, Callers, RunAsService, RegisteredOrigins];
const oauth = [
  ClientMetadataService,
  LaunchService,
  OAuthService,
  ProviderHostService,
  ProviderStoreService,
  ClientKeyService,
  SigningKeyRepository,
  SigningKeyService,
];
const signIn = [
  AuthorizationService,
  ConsentService,
  IdentityProviderService,
  InteractionService,
  LinkedUserService,
  SignInService,
];

@Module({
  imports: [
    AuditModule,
    ClientModule,
    ApiKeyModule,
    EmergencyModule,
    LimitsModule,
    PrivilegeModule,
    RoleModule,
    ThrottleModule,
    TokenModule,
    UserModule,
  ],
  controllers: [OAuthController, AuthorizeController, LaunchController, DiscoveryController],
  providers: [FirstRunService, ...guard, ...oauth, ...signIn],
  exports: [PrivilegeModule, RunAsService, LimitsModule],
})
export class AccessModule {}
