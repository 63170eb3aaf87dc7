import { withApplication } from '#api';
import { TemplateService } from '#exchange';
import { templatesIn } from '#mapper';
import { DomainError, SetupError } from '#platform';
import { asSetupError } from '../input-file.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** All or none. A template whose text is the same keeps its version. */
export async function loadTemplates(folder: string, options: { prefix?: string; sandbox?: boolean }): Promise<void> {
  try {
    const drafts = templatesIn(folder)
      .filter(({ text }) => text.trim())
      .map((one) => ({ ...one, name: options.prefix ? `${options.prefix}/${one.name}` : one.name }));
    if (drafts.length === 0) throw new SetupError(`${folder} holds no .liquid file.`);
    await withApplication(settingsFor(options), async (app, audited) => {
      const service = app.get(TemplateService);
      await service.check(drafts);
      const changes = await audited('templates loaded', async () => {
        const all: string[] = [];
        for (const draft of drafts) all.push((await service.save(draft)).change);
        return all;
      });
      const count = (change: string): number | undefined => changes?.filter((one) => one === change).length;
      console.log(`Templates: ${count('created')} added, ${count('updated')} changed, ${count('none')} unchanged.`);
    });
  } catch (error) {
    throw error instanceof DomainError ? new SetupError(error.message) : asSetupError(error);
  }
}
