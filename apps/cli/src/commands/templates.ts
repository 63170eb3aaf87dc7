import { withApplication } from '#api';
import { TemplateService } from '#convert';
import { templatesIn } from '#mapper';
import { DomainError, SetupError } from '#platform';
import { asSetupError } from '../input-file.js';
import { settingsFor } from '../sandbox/sandbox-settings.js';

/** A broken template is named and left out, and the others are stored together. One whose text is the same keeps its version. */
export async function loadTemplates(folder: string, options: { prefix?: string; sandbox?: boolean }): Promise<void> {
  try {
    const drafts = templatesIn(folder)
      .filter(({ text }) => text.trim())
      .map((one) => ({ ...one, name: options.prefix ? `${options.prefix}/${one.name}` : one.name }));
    if (drafts.length === 0) throw new SetupError(`${folder} holds no .liquid file.`);
    await withApplication(settingsFor(options), async (app, audited) => {
      const service = app.get(TemplateService);
      const faults = await service.errorsIn(drafts);
      for (const [index, { name }] of drafts.entries())
        if (faults[index]) console.error(`warning: ${name} was left out. ${faults[index]}`);
      const sound = drafts.filter((_, index) => !faults[index]);
      if (sound.length === 0) throw new SetupError(`No template of ${folder} could be loaded.`);
      const leftOut = sound.length < drafts.length ? `, ${drafts.length - sound.length} left out` : '';
      const changes = await audited('templates loaded', async () => {
        const all: string[] = [];
        for (const draft of sound) all.push((await service.save(draft)).change);
        return all;
      });
      const count = (change: string): number | undefined => changes?.filter((one) => one === change).length;
      console.log(
        `Templates: ${count('created')} added, ${count('updated')} changed, ${count('none')} unchanged${leftOut}.`,
      );
    });
  } catch (error) {
    throw error instanceof DomainError ? new SetupError(error.message) : asSetupError(error);
  }
}
