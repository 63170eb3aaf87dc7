import { Module } from '@nestjs/common';
import { AuditModule } from '#audit';
import { ApiKeyModule } from './api-key/api-key.module.js';
import { AuthorizationService } from './authorize/authorization.service.js';
import { AuthorizeController } from './authorize/authorize.controller.js';
import { Consent } from './authorize/consent.js';
import { InteractionService } from './authorize/interaction.service.js';
import { ClientModule } from './client/client.module.js';
import { EmergencyModule } from './emergency/emergency.module.js';
import { FirstRun } from './first-run.js';
import { BearerStrategy } from './guard/bearer.strategy.js';
import { Callers } from './guard/callers.js';
import { RunAsService } from './guard/run-as.service.js';
import { RegisteredOrigins } from './guard/registered-origins.js';
import { IdentityProviderClient } from './idp/identity-provider.js';
import { LinkedUsers } from './idp/linked-users.js';
import { LaunchController } from './launch/launch.controller.js';
import { LaunchService } from './launch/launch.service.js';
import { LimitsModule } from './limits/limits.module.js';
import { ClientMetadata } from './oauth/client-metadata.js';
import { DiscoveryController } from './oauth/discovery.controller.js';
import { OAuthController } from './oauth/oauth.controller.js';
import { OAuthService } from './oauth/oauth.service.js';
import { ProviderHost } from './oauth/provider-host.js';
import { ProviderStore } from './oauth/provider-store.js';
import { PublishedKeys } from './oauth/published-keys.js';
import { PrivilegeModule } from './privilege/privilege.module.js';
import { RoleModule } from './role/role.module.js';
import { SignIn } from './sign-in/sign-in.js';
import { ThrottleModule } from './sign-in/throttle.module.js';
import { SigningKeyRepository } from './signing/signing-key.repository.js';
import { SigningKeys } from './signing/signing-keys.js';
import { TokenModule } from './token/token.module.js';
import { UserModule } from './user/user.module.js';

const guard = [BearerStrategy, Callers, RunAsService, RegisteredOrigins];
const oauth = [
  ClientMetadata,
  LaunchService,
  OAuthService,
  ProviderHost,
  ProviderStore,
  PublishedKeys,
  SigningKeyRepository,
  SigningKeys,
];
const signIn = [AuthorizationService, Consent, IdentityProviderClient, InteractionService, LinkedUsers, SignIn];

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
  providers: [FirstRun, ...guard, ...oauth, ...signIn],
  exports: [PrivilegeModule, RunAsService, LimitsModule],
})
export class AccessModule {}
