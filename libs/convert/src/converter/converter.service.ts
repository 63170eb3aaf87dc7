import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { bestCode, matchesIn, type Resource } from '#fhir';
import {
  BUILT_IN,
  ConversionError,
  type ConversionRequest,
  type ConversionSettings,
  type Converted,
  type TemplateText,
  type Translation,
} from '#mapper';
import { DomainError, type ErrorCategory, Settings, Unavailable } from '#platform';
import { TranslateOperation } from '#record';
import { ConverterPool } from './converter-pool.js';
import { TemplateRepository } from '../template/template.repository.js';

const MAX_WAITING = 200;
const CATEGORIES = {
  input: 'invalid',
  unsupported: 'invalid',
  template: 'unprocessable',
  'no template': 'not-found',
  limit: 'unprocessable',
} as const;

export type ConversionInput = Omit<ConversionRequest, 'settings'> & Pick<ConversionSettings, 'zone' | 'authority'>;

export class ConversionFailed extends DomainError {
  constructor(
    readonly kind: ConversionError['kind'],
    message: string,
    category: ErrorCategory = CATEGORIES[kind],
  ) {
    super(category, message);
  }
}

/** Converts with the stored templates and the ConceptMaps that the caller may read. Call it outside a transaction. */
@Injectable()
export class ConverterService implements OnApplicationShutdown {
  private readonly pool = new ConverterPool();

  constructor(
    private readonly templates: TemplateRepository,
    private readonly translate: TranslateOperation,
    private readonly settings: Settings,
  ) {}

  async convert({ zone, authority, ...request }: ConversionInput): Promise<Converted> {
    const { timeZone: localZone, nniSystem, convertSeconds: seconds } = this.settings;
    const isOwn = request.template !== undefined && !request.template.startsWith(BUILT_IN);
    const templates = isOwn ? await this.templates.set() : undefined;
    const settings = { localZone, nniSystem, seconds, zone, authority };
    return this.inPool(() => this.pool.convert({ ...request, settings }, templates, this.translator()));
  }

  check(templates: TemplateText[]): Promise<(string | null)[]> {
    return this.inPool(() => this.pool.check(templates, this.settings.convertSeconds), 'invalid');
  }

  onApplicationShutdown(): void {
    this.pool.close();
  }

  private translator(): (translation: Translation) => Promise<string | null> {
    const found = new Map<string, Resource[]>();
    return async ({ code, target_system: targetSystem, ...choice }) => {
      const key = JSON.stringify([choice, targetSystem]);
      const maps = found.get(key) ?? (await this.translate.maps({ ...choice, targetSystem }));
      found.set(key, maps);
      return bestCode(maps.flatMap((map) => matchesIn(map, { code, system: choice.system, targetSystem })));
    };
  }

  private async inPool<T>(work: () => Promise<T>, category?: ErrorCategory): Promise<T> {
    if (this.pool.waiting >= MAX_WAITING) throw new Unavailable('Too many conversions are waiting. Try again shortly.');
    try {
      return await work();
    } catch (error) {
      throw error instanceof ConversionError ? new ConversionFailed(error.kind, error.message, category) : error;
    }
  }
}
