import { Injectable } from '@nestjs/common';
import { type FindOptionsWhere, MoreThan } from 'typeorm';
import { Database, Expiry, numbersOf, type Person, ResidentHolders } from '#database';
import { randomSecret } from '#platform';
import { fold } from '#text';
import { SavedSearch, type SearchState } from './saved-search.entity.js';

const KEPT_MILLISECONDS = 3_600_000;
const BATCH = 50;

@Injectable()
export class SavedSearchRepository {
  private readonly savedSearches = this.database.repository(SavedSearch);

  constructor(
    private readonly database: Database,
    expiry: Expiry,
    holders: ResidentHolders,
  ) {
    expiry.sweeps(SavedSearch);
    holders.registerCopies((person) => this.erase(person).then(() => []));
  }

  async save(path: string, state: SearchState): Promise<string> {
    const id = randomSecret();
    const saved = { id, state: { ...state, path }, expires_at: Date.now() + KEPT_MILLISECONDS };
    await this.database.commitPromptly(() => this.savedSearches.queueInsert([saved]));
    return id;
  }

  async find(path: string, id: string): Promise<SearchState | undefined> {
    const saved = this.database.findPending(SavedSearch, id) ?? (await this.savedSearches.findOneBy({ id }));
    return saved?.state.path === path && saved.expires_at > Date.now() ? saved.state : undefined;
  }

  /** Deletes the saved searches that hold one of the person's identifiers or family names. */
  private async erase(person: Person): Promise<void> {
    const names = person.demographics.flatMap(({ names }) => names.flatMap(({ family, text }) => family ?? text ?? []));
    const terms = [...numbersOf(person), ...names].map(fold);
    for (let after: string | undefined = ''; after !== undefined;) {
      const where: FindOptionsWhere<SavedSearch> = { id: MoreThan(after) };
      const rows = await this.savedSearches.find({ where, order: { id: 'ASC' }, take: BATCH });
      const theirs = rows.filter(({ state }) => {
        const asked = fold([state.path, ...state.query.map(([, value]) => value)].join(' '));
        return terms.some((term) => asked.includes(term));
      });
      const ids = theirs.map(({ id }) => id);
      await this.savedSearches.deleteAmong('id', ids);
      after = rows[BATCH - 1]?.id;
    }
  }
}
