import { SigningKeyService } from '#access';
import { SiteKeys, withApplication } from '#api';
import { IdentityConflictService } from '#care';
import { Database, Vault } from '#database';
import { WebhookService } from '#events';
import { MessageService } from '#hl7';
import { KeyRing } from '#platform';
import { settingsFor } from '../sandbox/sandbox-settings.js';

export async function rotateKeys(options: { sandbox?: boolean }): Promise<void> {
  const settings = settingsFor(options);
  await withApplication(settings, async (app, audited) => {
    console.log(
      app.get(KeyRing).addKey()
        ? 'A new key is first in the file keys of the data folder. Back that file up, and give it to every instance.'
        : 'The ring is supplied by a setting, so no key was added. Its first key is used.',
    );
    const id = await audited('rotate keys', async () => {
      await app.get(WebhookService).reseal();
      await app.get(MessageService).reseal();
      await app.get(IdentityConflictService).reseal();
      await app.get(Vault).resealSharedKey();
      await new SiteKeys(app.get(Database), settings).retireOlderRingKeys();
      return app.get(SigningKeyService).rotate();
    });
    console.log(
      `Id tokens are now signed with key ${id}, and webhooks' secrets, HL7 messages and identity conflicts are sealed anew.`,
    );
    console.log('Keep the older keys for seven days, until the files of imports and exports have expired.');
  });
}
