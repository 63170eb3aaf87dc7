import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database, Page, type PageRequest } from '#database';
import { type Assessment } from '../assessment/assessment.entity.js';
import { BUILT_IN_INSTRUMENTS, BUILT_IN_IDS } from './built-in/index.js';
import { InstrumentUrl, InstrumentVersion } from './instrument.entity.js';
import { Instrument, OWN_URL } from './instrument.js';

type InstrumentChoice = Pick<Assessment, 'instrument' | 'instrument_version'>;

/** Finds both built-in and uploaded instruments. */
@Injectable()
export class InstrumentRepository {
  private readonly instrumentVersions = this.database.repository(InstrumentVersion);
  private readonly instrumentUrls = this.database.repository(InstrumentUrl);
  /** Versions never change, so an entry cannot go stale. */
  private readonly loaded = new LRUCache<string, Instrument>({ max: 100 });

  constructor(private readonly database: Database) {}

  lock(id: string): Promise<void> {
    return this.database.lock(`instrument:${id}`);
  }

  async newest(id: string): Promise<Instrument | undefined> {
    if (BUILT_IN_IDS.includes(id)) return BUILT_IN_INSTRUMENTS.findLast((instrument) => instrument.id === id);
    const [row] = await this.instrumentVersions.find({
      select: { id: true, version: true },
      where: { id },
      order: { version: 'DESC' },
      take: 1,
    });
    return row && this.find(id, row.version);
  }

  async find(id: string, version: number): Promise<Instrument | undefined> {
    const key = `${id} ${version}`;
    const known = BUILT_IN_INSTRUMENTS.find((one) => one.id === id && one.version === version) ?? this.loaded.get(key);
    if (known) return known;
    const row = await this.instrumentVersions.findOneBy({ id, version });
    const instrument = row ? new Instrument(row.definition, version) : undefined;
    this.loaded.set(key, instrument);
    return instrument;
  }

  /** The version that an assessment was made with. */
  async of({ instrument, instrument_version }: InstrumentChoice): Promise<Instrument> {
    const found = await this.find(instrument, instrument_version);
    if (!found) throw new Error(`Instrument ${instrument} has lost its version ${instrument_version}.`);
    return found;
  }

  async idFor(url: string): Promise<string | undefined> {
    if (url.startsWith(OWN_URL)) return url.slice(OWN_URL.length);
    return (await this.instrumentUrls.findOneBy({ url }))?.instrument;
  }

  async claimUrl({ url, id }: Instrument): Promise<void> {
    await this.instrumentUrls.insert({ url, instrument: id });
  }

  /** Lists the newest version of each instrument. */
  async list({ limit, cursor = '' }: PageRequest): Promise<Page<Instrument>> {
    const uploaded = await this.instrumentVersions
      .createQueryBuilder('instrument')
      .select('instrument.id', 'id')
      .addSelect('MAX(instrument.version)', 'version')
      .where('instrument.id > :cursor', { cursor })
      .groupBy('instrument.id')
      .orderBy('instrument.id')
      .limit(limit + 1)
      .getRawMany<{ id: string; version: number }>();
    const versions = new Map([...BUILT_IN_INSTRUMENTS, ...uploaded].map(({ id, version }) => [id, version]));
    const instruments: Instrument[] = [];
    for (const id of [...versions.keys()].filter((id) => id > cursor).sort()) {
      const instrument = await this.find(id, versions.get(id) ?? 0);
      if (instrument) instruments.push(instrument);
    }
    return Page.of(instruments, limit);
  }

  async insert({ id, version, definition }: Instrument): Promise<void> {
    await this.instrumentVersions.insert({ id, version, definition, created_at: Date.now() });
  }
}
