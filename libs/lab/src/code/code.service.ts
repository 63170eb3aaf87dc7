import { Injectable } from '@nestjs/common';
import { newId, type Page, type PageRequest } from '#database';
import { Links } from '#http';
import { isoInstant, NotFound, sha256 } from '#platform';
import { clip, foldedKey } from '#text';
import type { Specimen } from '../catalogue/coding.js';
import { codingOf, foldName, searchCatalogue } from '../catalogue/index.js';
import type { Extraction, LabResult } from '../reading/extraction.js';
import { printedAs } from '../reader/protocol.js';
import type { KnownCode } from '../reading/results/coding.js';
import type { LabNameDto, LabTestDto } from './code.dto.js';
import type { LabName, LaboratoryTest, LoincCode } from './code.entity.js';
import { CodeRepository } from './code.repository.js';

const MAX_FOUND = 30;
/** A match in the site's table has no limits to check a value against, so a person must confirm it. */
const SUGGESTED = 0.7;
const SYSTEMS: Partial<Record<Specimen, RegExp>> = {
  serum: /^(Ser|Plas)/,
  blood: /^(Ser|Plas|Bld$)/,
  urine: /^Urine$/,
  csf: /^CSF$/,
  stool: /^Stool$/,
};

const digestOf = ({ laboratory, test_name, unit, specimen }: LaboratoryTest): string =>
  sha256(JSON.stringify([foldName(laboratory), foldName(test_name), unit, specimen]));

/** Supplies the codes that are not in the catalogue: those that reviewers confirmed, and the site's LOINC table. */
@Injectable()
export class CodeService {
  constructor(
    private readonly codes: CodeRepository,
    private readonly links: Links,
  ) {}

  /** Replaces the LOINC table that was loaded before. */
  loadLoinc(rows: LoincCode[]): Promise<void> {
    return this.codes.replaceLoinc(rows);
  }

  async knownFor({ laboratory: { name: laboratory }, results }: Extraction): Promise<Map<string, KnownCode>> {
    const digests = laboratory ? results.map((result) => digestOf({ ...result, laboratory })) : [];
    const names = new Map((await this.codes.namesWith(digests)).map((name) => [name.digest, name]));
    const unknown = results.flatMap(({ loinc, test_name }) => (loinc.code ? [] : foldedKey(test_name) || []));
    const listed = await this.codes.loincOfComponents(unknown);
    return new Map(
      results.flatMap((result, index): [string, KnownCode][] => {
        const name = names.get(digests[index] ?? '');
        const found = name ?? (result.loinc.code ? undefined : soleMatch(result, listed));
        if (!found) return [];
        return [[printedAs(result), { code: found.code, display: found.display ?? '', quality: name ? 1 : SUGGESTED }]];
      }),
    );
  }

  async displayOf(code: string): Promise<string | null> {
    return codingOf(code, null)?.display ?? (await this.codes.loinc(code))?.display ?? null;
  }

  remember(lessons: (LaboratoryTest & Pick<LabName, 'code' | 'display'>)[]): Promise<void> {
    const names = lessons.map(({ code, display, ...lesson }) => ({
      id: newId(),
      digest: digestOf(lesson),
      code,
      display,
      created_at: Date.now(),
      laboratory: clip(lesson.laboratory, 200),
      test_name: clip(lesson.test_name, 200),
      unit: clip(lesson.unit, 200),
    }));
    return this.codes.remember([...new Map(names.map((name) => [name.digest, name])).values()]);
  }

  async search(text = ''): Promise<LabTestDto[]> {
    const own = searchCatalogue(text, MAX_FOUND);
    const exact = await this.codes.loinc(text.trim());
    const listed = [...(exact ? [exact] : []), ...(await this.codes.loincBeginningWith(foldedKey(text), MAX_FOUND))];
    const more = listed
      .filter(({ code }) => !own.some((found) => found.code === code))
      .map(({ code, display, units }) => ({ code, display, units: unitsIn(units) }));
    return [...own, ...more].slice(0, MAX_FOUND);
  }

  async names(request: PageRequest): Promise<Page<LabNameDto>> {
    const page = await this.codes.names(request);
    return page.with(
      page.items.map(({ id, laboratory, test_name, unit, code, display, created_at }) => ({
        id,
        laboratory,
        test_name,
        unit,
        loinc: { code, display },
        created_at: isoInstant(created_at),
        _links: this.links.of({ self: false, forget: `DELETE /v2/lab-name/${id}` }),
      })),
    );
  }

  async forget(id: string): Promise<void> {
    if (!(await this.codes.forget(id))) throw NotFound.of('lab name', id);
  }
}

const unitsIn = (units: string): string[] => units.split(/ *[;|] */).filter(Boolean);

function soleMatch({ test_name, ucum, specimen }: LabResult, listed: LoincCode[]): LoincCode | undefined {
  const [only, another] = listed.filter(
    (row) =>
      row.component_key === foldedKey(test_name) &&
      SYSTEMS[specimen ?? 'blood']?.test(row.specimen) &&
      (ucum ? unitsIn(row.units).includes(ucum) : row.units === ''),
  );
  return another ? undefined : only;
}
