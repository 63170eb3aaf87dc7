import { Injectable } from '@nestjs/common';
import { clip } from '#text';
import { searchset } from '../search/bundles.js';
import type { FhirRequest } from '../search/fhir-request.js';
import { Refusal } from '../outcome.js';
import { Rights } from '../search/rights/rights.js';
import { escaped, type Query, requireKnown, wholeNumber } from '../search/query.js';
import { choiceOf, GENERAL_PARAMETERS } from '../search/result-options.js';
import { SearchService } from '../search/search.service.js';
import type { StoredResource } from '../store/record.entity.js';
import { Versioning } from '../store/versioning.js';
import { resourceOf } from '../store/versions.js';
import { resourceIn } from '../write/write-request.js';
import { gradeOf, type Person, personOf } from './match-grade.js';
import { inputOf } from './parameters.js';

const MAX_CANDIDATES = 200;
const MATCH_GRADE = 'http://hl7.org/fhir/StructureDefinition/match-grade';

@Injectable()
export class PatientMatchOperation {
  constructor(
    private readonly searches: SearchService,
    private readonly rights: Rights,
    private readonly versioning: Versioning,
  ) {}

  async run(request: FhirRequest): Promise<string> {
    this.rights.require('Patient', 's');
    const input = inputOf(request);
    const query = requireKnown(input.query, [...GENERAL_PARAMETERS, 'count', 'onlyCertainMatches'], request.isLenient);
    const count = wholeNumber(query, 'count', 1, 1000) ?? 50;
    const onlyCertain = choiceOf(query, 'onlyCertainMatches', ['true', 'false']) === 'true';
    const asked = personOf(resourceIn(input.resource, 'Patient'));

    const graded = (await this.candidates(asked))
      .flatMap((row) => [gradeOf(asked, personOf(resourceOf(row))) ?? []].flat().map((match) => ({ row, ...match })))
      .sort((a, b) => b.score - a.score);
    const certain = graded.filter(({ grade }) => grade === 'certain');
    // If two Patients match with certainty, neither is certain.
    const matches = (onlyCertain ? (certain.length === 1 ? certain : []) : graded)
      .slice(0, count)
      .map(({ row, grade, score }) => {
        const valueCode = grade === 'certain' && certain.length > 1 ? 'probable' : grade;
        return { ...row, search: { score, extension: [{ url: MATCH_GRADE, valueCode }] } };
      });
    const { base } = this.versioning;
    return searchset({ base, self: `${base}/${request.path}`, total: matches.length, matches });
  }

  /** Finds the Patients that share an identifier, or two of family name, given name and birth date. */
  private async candidates({ identifiers, families, givens, birthDate = '' }: Person): Promise<StoredResource[]> {
    const anyOf = (texts: string[]): string => texts.slice(0, 20).join(',').replaceAll('\0', '');
    const names = (texts: string[]): string => anyOf(texts.map((text) => escaped(clip(text, 100))));
    const family: Query[0] = ['family', names(families)];
    const given: Query[0] = ['given', names(givens)];
    const born: Query[0] = ['birthdate', escaped(birthDate)];
    const tokens = identifiers.map(({ system = '', code }) => `${escaped(system)}|${escaped(code)}`);
    const identifier: Query[0] = ['identifier', anyOf(tokens)];
    const searches = [[identifier], [family, born], [born, given], [family, given]].filter((query) =>
      query.every(([, value]) => value),
    );
    if (searches.length === 0) {
      throw Refusal.at(
        'Parameters.parameter',
        'The Patient needs an identifier with its system, or two of family name, given name and birth date.',
      );
    }
    const found = new Map<string, StoredResource>();
    for (const query of searches) {
      for (const row of await this.searches.matching('Patient', query, MAX_CANDIDATES)) found.set(row.reference, row);
    }
    return [...found.values()];
  }
}
