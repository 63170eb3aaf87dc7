import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database, type Page, type PageRequest } from '#database';
import { Links } from '#http';
import { caller, Conflict, NotFound, auditContext } from '#platform';
import { Catalogue, Twins } from '#record';
import { requireCovered } from '../reach/require-covered.js';
import { BUILT_IN_IDS } from './built-in/index.js';
import type { InstrumentDto, InstrumentSummaryDto } from './instrument.dto.js';
import { toQuestionnaire } from './instrument.fhir.js';
import { Instrument } from './instrument.js';
import { InstrumentRepository } from './instrument.repository.js';
import { definitionIn, withDefaults } from './upload.js';

@Injectable()
export class InstrumentService implements OnApplicationBootstrap {
  constructor(
    private readonly instruments: InstrumentRepository,
    private readonly links: Links,
    private readonly twins: Twins,
    private readonly catalogue: Catalogue,
    private readonly database: Database,
  ) {
    twins.register('Questionnaire', { route: () => '/v2/instrument' });
  }

  /** A release may bring the next version of a built-in instrument. */
  async onApplicationBootstrap(): Promise<void> {
    for (const id of BUILT_IN_IDS) await this.renewTwin(id);
  }

  /** A Questionnaire that was stored under the id before the instrument had a twin is left as it is. */
  private renewTwin(id: string): Promise<void> {
    return this.database.transaction(async () => {
      await this.instruments.lock(id);
      const newest = await this.instruments.newest(id);
      await this.twins.put(...(newest ? [toQuestionnaire(newest)] : [])).catch((error: unknown) => {
        if (!(error instanceof Conflict)) throw error;
      });
    });
  }

  /** Adds the next version, unless the newest is the same. */
  async upload(body: unknown): Promise<{ instrument: InstrumentDto; isNew: boolean }> {
    // Every organization uses the same instruments.
    requireCovered(() => caller().mayEverywhere('instrument:write'), null);
    const definition = definitionIn(body, this.catalogue.conformance);
    if (BUILT_IN_IDS.includes(definition.id)) throw Conflict.field('id', 'is that of a built-in instrument');

    await this.instruments.lock(definition.id);
    const newest = await this.instruments.newest(definition.id);
    if (newest && isDeepStrictEqual(withDefaults(newest.definition), definition))
      return { instrument: this.present(newest), isNew: false };
    const instrument = new Instrument(definition, (newest?.version ?? 0) + 1);
    const holder = await this.instruments.idFor(instrument.url);
    if (holder === undefined) await this.instruments.claimUrl(instrument);
    else if (holder !== instrument.id) throw Conflict.field('url', `belongs to the instrument ${holder}`);
    await this.twins.put(toQuestionnaire(instrument));
    await this.instruments.insert(instrument);
    auditContext().changed(...Object.keys(definition));
    return { instrument: this.present(instrument), isNew: true };
  }

  async list(request: PageRequest): Promise<Page<InstrumentSummaryDto>> {
    const page = await this.instruments.list(request);
    return page.with(page.items.map((instrument) => this.summarize(instrument)));
  }

  async get(id: string, version?: number): Promise<InstrumentDto> {
    const instrument = await (version ? this.instruments.find(id, version) : this.instruments.newest(id));
    if (!instrument) throw NotFound.of('instrument', version ? `${id} and version ${version}` : id);
    return this.present(instrument);
  }

  private summarize({ id, version, definition, canonical }: Instrument): InstrumentSummaryDto {
    const built_in = BUILT_IN_IDS.includes(id);
    return {
      id,
      version,
      title: definition.title,
      description: definition.description ?? null,
      built_in,
      questionnaire: canonical,
      _links: this.links.of({
        self: `GET /v2/instrument/${id}?version=${version}`,
        new_version: !built_in && caller().mayEverywhere('instrument:write') && 'POST /v2/instrument',
      }),
    };
  }

  private present(instrument: Instrument): InstrumentDto {
    const {
      copyright,
      url,
      edition,
      sections,
      rules = [],
      edits = [],
      scales = [],
      flags = [],
    } = instrument.definition;
    const logic = { reassess_days: instrument.reassessDays, rules, edits, scales, flags };
    return { ...this.summarize(instrument), copyright, url, edition, sections, ...logic };
  }
}
