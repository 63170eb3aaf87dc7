import { Injectable } from '@nestjs/common';
import { Database } from '#database';
import type { TemplateSet } from '../converter/converter-pool.js';
import { TemplateVersion } from './template.entity.js';

export type Summary = Omit<TemplateVersion, 'content'>;

const SUMMARY = { id: true, name: true, version: true, is_current: true, type: true, size: true, created_at: true };
const MAX_LISTED_VERSIONS = 1000;

@Injectable()
export class TemplateRepository {
  private readonly templateVersions = this.database.repository(TemplateVersion);

  constructor(private readonly database: Database) {}

  lock(): Promise<void> {
    return this.database.lock('templates');
  }

  /** Without a version, this returns the latest one, which may be a deletion. */
  find(name: string, version?: number): Promise<TemplateVersion | null> {
    const where = version === undefined ? { name } : { name, version };
    return this.templateVersions.findOne({ where, order: { version: 'DESC' } });
  }

  current(): Promise<Summary[]> {
    return this.templateVersions.find({ select: SUMMARY, where: { is_current: true }, order: { name: 'ASC' } });
  }

  history(name: string): Promise<Summary[]> {
    const order = { version: 'DESC' } as const;
    return this.templateVersions.find({ select: SUMMARY, where: { name }, order, take: MAX_LISTED_VERSIONS });
  }

  async totals(): Promise<{ count: number; size: number }> {
    const [row] = await this.database.select<{ templates: unknown; bytes: unknown }>({
      sql: 'SELECT COUNT(*) AS templates, SUM(size) AS bytes FROM template_version WHERE is_current = :yes',
      parameters: { yes: true },
    });
    return { count: Number(row?.templates), size: Number(row?.bytes) };
  }

  async set(): Promise<TemplateSet> {
    return {
      revision: await this.templateVersions.count(),
      load: async () => {
        const rows = await this.templateVersions.findBy({ is_current: true });
        return rows.map(({ name, type, content }) => ({ name, type, text: content ?? '' }));
      },
    };
  }

  /** The caller must hold the lock. */
  async add(version: TemplateVersion, previous: TemplateVersion | null): Promise<void> {
    if (previous?.is_current) await this.templateVersions.update({ id: previous.id }, { is_current: false });
    await this.templateVersions.insert(version);
  }
}
