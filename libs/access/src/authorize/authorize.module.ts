import { Module } from '@nestjs/common';
import { ClientModule } from '../client/client.module.js';
import { GuardModule } from '../guard/guard.module.js';
import { IdpModule } from '../idp/idp.module.js';
import { OAuthModule } from '../oauth/oauth.module.js';
import { SignInModule } from '../sign-in/sign-in.module.js';
import { TokenModule } from '../token/token.module.js';
import { UserModule } from '../user/user.module.js';
import { AuthorizationService } from './authorization.service.js';
import { AuthorizeController } from './authorize.controller.js';
import { ConsentService } from './consent.service.js';
import { InteractionService } from './interaction.service.js';

@Module({
  imports: [ClientModule, GuardModule, IdpModule, OAuthModule, SignInModule, TokenModule, UserModule],
  controllers: [AuthorizeController],
  providers: [AuthorizationService, ConsentService, InteractionService],
})
export class AuthorizeModule {}
