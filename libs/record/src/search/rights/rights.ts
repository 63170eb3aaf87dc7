import { Injectable } from '@nestjs/common';
import { isInPatientCompartment } from '#fhir';
import {
  auditContext,
  caller,
  Caller,
  Forbidden,
  OrganizationLimits,
  requestContext,
  RequestContext,
  smartNeed,
  type SmartPermission,
} from '#platform';
import { type KeyedAccessRow, Confinements, type AccessRow } from './confinements.js';
import { OpenResources } from './open-resources.js';
import { byResource, type Sql } from '../../store/sql.js';
import { ContentRepository } from '../../store/content.repository.js';
import { RESIDENTS } from '../../store/encoding.js';
import { ENVELOPES } from '../../store/mentions.js';
import type { Sized } from '../../store/sized.js';
import { residentsOf } from '../../store/versions.js';

const VERBS = { c: 'create', r: 'read', u: 'update', d: 'delete', s: 'search' };

/** R4 puts these types in no Patient's compartment, but they can hold anyone's data without referring to them. */
const PERSONAL_TYPES = `Binary Bundle Parameters OperationOutcome MessageHeader Linkage VerificationResult Task
  GuidanceResponse BiologicallyDerivedProduct Contract EnrollmentResponse PaymentNotice PaymentReconciliation`.split(
  /\s+/,
);

/**
 * The access policy for all FHIR resources. A caller needs the SMART permission on the type. A caller limited to
 * organizations must also reach every resident that the resource is about, and gets no clinical resource that names
 * none. For a former resident, it reads the twins of its own cases, assessments and care plans. A `patient/` or
 * category scope narrows this further.
 */
@Injectable()
export class Rights {
  constructor(
    private readonly limits: OrganizationLimits,
    private readonly confinements: Confinements,
    private readonly contents: ContentRepository,
    private readonly open: OpenResources,
  ) {}

  may(type: string, permission: SmartPermission): boolean {
    return caller().may(smartNeed(type, permission));
  }

  /** Whether the caller has the permission with no limit of organization, patient or category. */
  mayEverywhere(type: string, permission: SmartPermission): boolean {
    return caller().mayEverywhere(smartNeed(type, permission));
  }

  require(type: string, permission: SmartPermission): void {
    if (this.may(type, permission)) return;
    auditContext().deny(`missing ${smartNeed(type, permission)}`);
    const scope = `${caller().userId ? 'user' : 'system'}/${type}.${permission}`;
    const roles = caller().userId ? ', and a role that allows it' : '';
    throw new Forbidden(`To ${VERBS[permission]} ${type}, the token needs a scope such as ${scope}${roles}.`);
  }

  /** The one resident to whom every match of a search must belong, if there is one. */
  onlyResident(type: string): string | undefined {
    const parts = caller().confinements(smartNeed(type, 's'));
    return needsResident(type) && parts?.every(({ residentId }) => residentId) ? parts[0]?.residentId : undefined;
  }

  /**
   * Checks a resource about to be written. Unlike a read, a write under a `patient/` scope must be about that patient.
   */
  requireConfined(written: AccessRow, permission: SmartPermission): void {
    if (this.confinements.admits(written, permission, true)) return;
    auditContext().deny('outside the scope');
    throw new Forbidden(
      `The token's scopes allow a ${written.type} only for its own patient, or in its own categories.`,
    );
  }

  /** The policy as a condition on a row of `fhir_resource`. */
  condition(type: string, permission: SmartPermission, row: string, sql: Sql): string[] {
    if (ENVELOPES.includes(type) && !this.mayEverywhere(type, permission)) return ['1 = 0'];
    const named = sql.alias();
    const residents = `SELECT COUNT(*) FROM ${byResource('fhir_term')} ${named} WHERE ${named}.resource_key = ${row}.resource_key AND ${named}.slot = ${RESIDENTS}`;
    const everyResident = (test: string): string[] => [
      `(${residents} AND NOT (${test})) = 0`,
      ...(needsResident(type) ? [`(${residents}) > 0`] : []),
    ];
    const need = smartNeed(type, permission);
    const reached = this.limits.resourceCondition(`${named}.term`, need, type, `${row}.reference`);
    return [
      ...(needsResident(type) ? [] : this.open.condition(type, need, row, sql, `(${residents}) > 0`)),
      ...(reached ? everyResident(sql.embed(reached)) : []),
      ...this.confinements.condition(type, permission, row, sql, (id) =>
        everyResident(`${named}.term = ${sql.value(id)}`),
      ),
    ];
  }

  /** Filters loaded rows by the policy. A past version may be about other residents than the current one. */
  async permitted<Row extends KeyedAccessRow>(rows: Row[], permission: SmartPermission): Promise<Row[]> {
    const refused = new Set<Row>();
    for (const type of new Set(rows.map((row) => row.type))) {
      if (this.mayEverywhere(type, permission)) continue;
      const need = smartNeed(type, permission);
      const ofType = rows.filter((row) => row.type === type);
      const reached = await this.limits.residentsWithin(need, ofType.flatMap(residentsOf));
      const unreached = 'rs'.includes(permission) ? ofType.flatMap(residentsOf).filter((id) => !reached.has(id)) : [];
      const keeps = await this.limits.kept(need, type, unreached);
      const closed = needsResident(type) ? undefined : await this.open.closedAmong(type, need, ofType);
      const mayBeNobodys = !needsResident(type) || caller().reach(need) === 'everywhere';
      for (const row of ofType) {
        const residents = residentsOf(row);
        const isReached =
          residents.length > 0
            ? residents.every((id) => reached.has(id) || keeps(id, row.reference ?? ''))
            : mayBeNobodys;
        const mustBeOwn = needsResident(type) || !'rs'.includes(permission);
        // A Bundle may also hold people who are no residents.
        const isClosed = ENVELOPES.includes(type) || closed?.has(row);
        if (isClosed || !caller().may(need) || !isReached || !this.confinements.admits(row, permission, mustBeOwn))
          refused.add(row);
      }
    }
    const remaining = rows.filter((row) => !refused.has(row));
    return this.judgedByContent(remaining, permission);
  }

  /** Checks a resource that was requested by id, and notes a denial in the audit event. */
  async reaches(row: KeyedAccessRow, permission: SmartPermission): Promise<boolean> {
    auditContext().concerns(...residentsOf(row));
    const isReached = (await this.permitted([row], permission)).length > 0;
    if (!isReached)
      auditContext().deny(
        caller().confinements(smartNeed(row.type, permission)) ? 'outside the scope' : 'outside the organization limit',
      );
    return isReached;
  }

  /** Whether a Patient is a former resident of the caller, who may then read their name alone. */
  async keepsOnlyName(patient: KeyedAccessRow): Promise<boolean> {
    const need = smartNeed('Patient', 'r');
    if (patient.type !== 'Patient' || this.mayEverywhere('Patient', 'r') || caller().confinements(need)) return false;
    const ids = residentsOf(patient);
    return (
      (await this.limits.residentsWithin(need, ids)).size === 0 &&
      (await this.limits.residentsKnown(need, ids)).size > 0
    );
  }

  /**
   * Categories and personal marks are in the content, so rows that came without content are checked again with it, a
   * part at a time.
   */
  private async judgedByContent<Row extends KeyedAccessRow>(rows: Row[], permission: SmartPermission): Promise<Row[]> {
    const types = [...new Set(rows.map(({ type }) => type))].filter((type) =>
      caller()
        .confinements(smartNeed(type, permission))
        ?.some(({ category }) => category),
    );
    const mayBePersonal = (row: KeyedAccessRow): boolean =>
      isSized(row) && row.residents === '' && !this.mayEverywhere(row.type, permission);
    const unread = rows.filter((row) => row.content === undefined && (types.includes(row.type) || mayBePersonal(row)));
    if (unread.length === 0) return rows;
    const listed = await this.contents.list(unread.flatMap((row) => (isSized(row) ? [] : (row.resource_key ?? []))));
    const current = new Map<unknown, Sized>(listed.map((row) => [row.resource_key, row]));
    const versions = unread.flatMap((row) => {
      const version: Sized | undefined = isSized(row) ? row : current.get(row.resource_key);
      return version ? { ...version, row } : [];
    });
    const refused = new Set<Row>();
    for await (const part of this.contents.inParts(versions)) {
      const judged = part.map(({ row, content }) => ({ ...row, content, row }));
      const admitted = new Set(await this.permitted(judged, permission));
      for (const one of judged) if (!admitted.has(one)) refused.add(one.row);
    }
    return rows.filter((row) => !refused.has(row));
  }
}

const isSized = (row: KeyedAccessRow): row is Sized => 'bytes' in row;

export function needsResident(type: string): boolean {
  return isInPatientCompartment(type) || PERSONAL_TYPES.includes(type);
}

/** Runs a lookup that the server makes for its own use, outside the caller's rights and audit event. */
export function runAsSystem<T>(work: () => Promise<T>): Promise<T> {
  return Object.assign(new RequestContext(requestContext().requestId, []), { caller: Caller.system }).run(work);
}
