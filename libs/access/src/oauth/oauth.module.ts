import { Module } from '@nestjs/common';
import { ClientModule } from '../client/client.module.js';
import { GuardModule } from '../guard/guard.module.js';
import { LaunchModule } from '../launch/launch.module.js';
import { PrivilegeModule } from '../privilege/privilege.module.js';
import { SignInModule } from '../sign-in/sign-in.module.js';
import { SigningKeyModule } from '../signing/signing-key.module.js';
import { TokenModule } from '../token/token.module.js';
import { UserModule } from '../user/user.module.js';
import { ClientKeyService } from './client-key.service.js';
import { ClientMetadataService } from './client-metadata.service.js';
import { DiscoveryController } from './discovery.controller.js';
import { OAuthController } from './oauth.controller.js';
import { OAuthService } from './oauth.service.js';
import { ProviderHostService } from './provider-host.service.js';
import { ProviderStoreService } from './provider-store.service.js';

@Module({
  imports: [
    ClientModule,
    GuardModule,
    LaunchModule,
    PrivilegeModule,
    SignInModule,
    SigningKeyModule,
    TokenModule,
    UserModule,
  ],
  controllers: [OAuthController, DiscoveryController],
  providers: [ClientKeyService, ClientMetadataService, OAuthService, ProviderHostService, ProviderStoreService],
  exports: [ProviderHostService],
})
export class OAuthModule {}
