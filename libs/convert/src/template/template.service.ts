import { Injectable } from '@nestjs/common';
import { type ExpectedVersions, newId } from '#database';
import { builtInTemplates, errorInName, type TemplateText, type TemplateType } from '#mapper';
import { auditContext, Conflict, Invalid, isoInstant, NotFound, Stale } from '#platform';
import { ConverterService } from '../converter/converter.service.js';
import type { TemplateDto } from './template.dto.js';
import type { TemplateVersion } from './template.entity.js';
import { type Summary, TemplateRepository } from './template.repository.js';

/** Templates are limited because each converter process holds them all in memory. */
const MAX_TEMPLATES = 5000;
const MAX_BYTES = 32 * 1024 * 1024;

type Draft = Omit<TemplateText, 'type'> & { type?: TemplateType };

interface Saved {
  template: TemplateDto;
  change: 'created' | 'updated' | 'none';
}

@Injectable()
export class TemplateService {
  constructor(
    private readonly templates: TemplateRepository,
    private readonly converter: ConverterService,
  ) {}

  async list(): Promise<TemplateDto[]> {
    const builtIn = [...builtInTemplates().values()].map(({ name, type, text }) => {
      return { name, type, version: null, size: Buffer.byteLength(text), updated_at: null };
    });
    return [...(await this.templates.current()).map(present), ...builtIn];
  }

  async read(name: string, version?: number): Promise<TemplateText & { version?: number }> {
    const builtIn = builtInTemplates().get(name);
    if (builtIn) return builtIn;
    const row = errorInName(name) ? null : await this.templates.find(name, version);
    if (typeof row?.content !== 'string') throw noSuchTemplate(version);
    auditContext().resourceId = row.id;
    return { ...row, text: row.content };
  }

  /** Whether the site has a template of its own by that name. */
  async isStored(name: string): Promise<boolean> {
    return Boolean((await this.templates.find(name))?.is_current);
  }

  async history(name: string): Promise<TemplateDto[]> {
    const versions = errorInName(name) ? [] : await this.templates.history(name);
    if (versions.length === 0) throw noSuchTemplate();
    return versions.map(present);
  }

  /** Call it before the transaction's first query, as it is slow. */
  async check(draft: Draft): Promise<void> {
    const [problem] = await this.errorsIn([draft]);
    if (problem) throw new Invalid(problem);
  }

  /** Returns for each draft the reason why it cannot be stored, if any. It is as slow as `check`. */
  async errorsIn(drafts: Draft[]): Promise<(string | undefined)[]> {
    const unparsed = await this.converter.check(drafts.map((draft) => ({ type: 'json', ...draft })));
    return drafts.map(({ name, text }, index) => {
      const isText = text.trim() && !text.includes('\0');
      const problem = isText ? unparsed[index] : `The text of ${name} must not be blank, or contain NUL.`;
      return errorInName(name) ?? problem ?? undefined;
    });
  }

  /** @param expected `new` if there must be none of that name. */
  async save({ name, text, type }: Draft, expected?: ExpectedVersions | 'new'): Promise<Saved> {
    await this.templates.lock();
    const latest = await this.templates.find(name);
    const current = latest?.is_current ? latest : undefined;
    if (current && expected === 'new') throw new Conflict('There is a template of that name. Replace it with PUT.');
    if (expected && expected !== 'new' && !expected.includes(current?.version ?? 0))
      throw new Stale(current?.version ?? 0);
    const row = next(latest, { name, type: type ?? current?.type ?? 'json', content: text });
    if (current?.content === text && current.type === row.type) return { template: present(current), change: 'none' };
    const { count, size } = await this.templates.totals();
    if (count + (current ? 0 : 1) > MAX_TEMPLATES || size - (current?.size ?? 0) + row.size > MAX_BYTES)
      throw new Conflict(`There can be ${MAX_TEMPLATES} templates, of ${MAX_BYTES} bytes in all. Delete some.`);
    await this.templates.add(row, latest);
    return { template: present(row), change: current ? 'updated' : 'created' };
  }

  async remove(name: string, expected: ExpectedVersions): Promise<void> {
    const problem = errorInName(name);
    if (problem) throw new Invalid(problem);
    await this.templates.lock();
    const latest = await this.templates.find(name);
    if (!latest?.is_current) throw noSuchTemplate();
    if (expected && !expected.includes(latest.version)) throw new Stale(latest.version);
    await this.templates.add(next(latest, { name, type: latest.type, content: null }), latest);
  }
}

function next(
  latest: TemplateVersion | null,
  fields: Pick<TemplateVersion, 'name' | 'type' | 'content'>,
): TemplateVersion {
  const id = (auditContext().resourceId = newId());
  const size = Buffer.byteLength(fields.content ?? '');
  return { ...fields, id, size, version: (latest?.version ?? 0) + 1, is_current: size > 0, created_at: Date.now() };
}

function present({ name, type, version, size, created_at }: Summary): TemplateDto {
  return { name, type, version, size, updated_at: isoInstant(created_at) };
}

function noSuchTemplate(version?: number): NotFound {
  return new NotFound(`There is no template of that name${version ? ' and version' : ''}. /fhir/templates lists them.`);
}
