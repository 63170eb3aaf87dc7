import { Injectable } from '@nestjs/common';
import { type Parameter, tokensOf } from '#fhir';
import { caller, type Confinement, type SmartPermission, smartNeed } from '#platform';
import { Catalogue } from '../../store/catalogue/catalogue.js';
import { allOf, anyOf, byResource, type Sql } from '../../store/sql.js';
import { tokenCriterion } from '../term-criteria.js';
import type { Version } from '../../store/record.entity.js';
import { residentsOf, resourceOf } from '../../store/versions.js';

export type AccessRow = Pick<Version, 'type' | 'residents'> & Partial<Pick<Version, 'reference' | 'content'>>;

/** A row with neither content nor key is judged by its residents alone. */
export type KeyedAccessRow = AccessRow & { resource_key?: number };

/** Applies `patient/` scopes and category filters, as SQL or as a test of a row. Any one scope is enough. */
@Injectable()
export class Confinements {
  constructor(private readonly catalogue: Catalogue) {}

  condition(
    type: string,
    permission: SmartPermission,
    row: string,
    sql: Sql,
    isAbout: (residentId: string) => string[],
  ): string[] {
    const each = caller()
      .confinements(smartNeed(type, permission))
      ?.map(({ residentId, category, reference }) =>
        allOf([
          ...(residentId ? isAbout(residentId) : []),
          ...(category ? [this.inCategory(type, category, row, sql)] : []),
          ...(reference ? [`${row}.reference = ${sql.value(reference)}`] : []),
        ]),
      );
    return each ? [anyOf(each)] : [];
  }

  /** @param mustBeOwn Makes a `patient/` scope refuse a resource that is about nobody. */
  admits(row: AccessRow, permission: SmartPermission, mustBeOwn: boolean): boolean {
    const residents = residentsOf(row);
    const fits = ({ residentId, category, reference }: Confinement): boolean =>
      (!residentId || (residents.every((id) => id === residentId) && (residents.length > 0 || !mustBeOwn))) &&
      (!category || this.hasCategory(row, category)) &&
      (!reference || reference === row.reference);
    return caller().confinements(smartNeed(row.type, permission))?.some(fits) ?? true;
  }

  private inCategory(type: string, category: string, row: string, sql: Sql): string {
    const held = sql.alias();
    const given = { name: 'category', parameter: this.parameter(type), values: category.split(',') };
    const { where } = tokenCriterion(given, 'token');
    return `(SELECT COUNT(*) FROM ${byResource('fhir_term')} ${held} WHERE ${held}.resource_key = ${row}.resource_key AND ${where(held, sql)}) > 0`;
  }

  /** A deletion has no content, and so is in no category. */
  private hasCategory({ type, content }: AccessRow, category: string): boolean {
    if (!content) return content === undefined;
    const resource = resourceOf({ content });
    const held = this.parameter(type).paths.flatMap((path) => path.select(resource).flatMap(tokensOf));
    return category.split(',').some((token) => {
      const [code, system] = token.split('|').reverse();
      return held.some((one) => one.code === code && (system === undefined || one.system === system));
    });
  }

  private parameter(type: string): Parameter {
    const parameter = this.catalogue.parameters.of(type).get('category');
    if (!parameter) throw new Error(`${type} has no category.`);
    return parameter;
  }
}
