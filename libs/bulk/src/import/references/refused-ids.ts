import { WaitingRepository } from '../loading/waiting.repository.js';

const nameOf = (reference: string): string => `refused ${reference}`;
const ANY = 'any';

/** The ids in an import that belong to something else here. Lines that refer to one must not be stored. */
export class RefusedIds {
  /** @param hasAny Undefined if an earlier run of the job may have refused some. */
  constructor(
    private readonly jobId: string,
    private readonly waiting: WaitingRepository,
    private hasAny: boolean | undefined,
  ) {}

  async add(references: string[]): Promise<void> {
    if (references.length === 0) return;
    await this.waiting.addAliases(
      this.jobId,
      [ANY, ...references].map((reference) => [nameOf(reference), '']),
    );
    this.hasAny = true;
  }

  async among(references: string[]): Promise<Set<string>> {
    this.hasAny ??= (await this.stored([ANY])).size > 0;
    return this.hasAny ? this.stored(references) : new Set();
  }

  private async stored(references: string[]): Promise<Set<string>> {
    const aliases = await this.waiting.aliases(this.jobId, references.map(nameOf));
    return new Set(references.filter((reference) => aliases.has(nameOf(reference))));
  }
}
