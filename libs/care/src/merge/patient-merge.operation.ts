import { Injectable } from '@nestjs/common';
import { describeDifferences, isJsonObject, type Issue, type JsonObject, objectsIn, type Resource } from '#fhir';
import { canonicalId, validated } from '#http';
import { auditContext, type ErrorCategory, Settings } from '#platform';
import { outcomeOf, Refusal, Rights, Twins } from '#record';
import { ResidentLookupService } from '../resident/resident-lookup.service.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { requireMergeRights } from './merge-party.service.js';
import { MergeReportDto, MergeRequestDto } from './merge.dto.js';
import { MergeService } from './merge.service.js';

const PATIENTS = ['source-patient', 'target-patient'];
const KNOWN = [...PATIENTS, ...PATIENTS.map((name) => `${name}-identifier`), 'preview', 'reason', 'confirm-different'];
const MAX_PARAMETERS = 100;

/** `Patient/$merge`, with the parameters that FHIR R5 gives it. */
@Injectable()
export class PatientMergeOperation {
  constructor(
    private readonly merges: MergeService,
    private readonly residents: ResidentRepository,
    private readonly numbers: ResidentLookupService,
    private readonly twin: ResidentTwin,
    private readonly twins: Twins,
    private readonly rights: Rights,
    private readonly settings: Settings,
  ) {}

  async run(input: unknown): Promise<Resource> {
    const parameters = parametersIn(input);
    this.rights.require('Patient', 'u');
    requireMergeRights();
    const source = await this.residentIn(parameters, 'source-patient');
    const target = await this.residentIn(parameters, 'target-patient');
    const request = validated(MergeRequestDto, {
      source_id: source.id,
      reason: parameters.find(({ name }) => name === 'reason')?.valueString ?? 'Patient/$merge',
      confirm_different: flagIn(parameters, 'confirm-different'),
    });
    if (source.id === target.id) throw refusal('The source and the target are the same Patient.', 'unprocessable');
    const report = await this.merges.merge(target.id, request, { isPreview: flagIn(parameters, 'preview') });
    auditContext().resourceId = target.id;

    const showsResult = !report.dry_run && this.rights.mayEverywhere('Patient', 'r');
    return {
      resourceType: 'Parameters',
      parameter: [
        { name: 'input', resource: input },
        { name: 'outcome', resource: outcomeOf(issuesIn(report)) },
        ...(showsResult ? [{ name: 'result', resource: await this.twin.read(target) }] : []),
      ],
    };
  }

  /** The reference and every identifier that is given must all name the same resident. */
  private async residentIn(parameters: JsonObject[], role: string): Promise<Resident> {
    const named: (string | undefined)[] = [];
    for (const { name, valueReference, valueIdentifier } of parameters) {
      if (name === role) named.push(this.twins.idIn('Patient', String(objectsIn([valueReference])[0]?.reference)));
      if (name === `${role}-identifier`) named.push(await this.holderOf(objectsIn([valueIdentifier])[0] ?? {}));
    }
    if (named.length === 0) throw refusal(`Give ${role} or ${role}-identifier.`);
    const [id, ...others] = new Set(named.map((one) => one && canonicalId(one)));
    const resident = id && others.length === 0 && (await this.residents.find(id));
    if (!resident)
      throw refusal(`${role} and ${role}-identifier must name one Patient of this server.`, 'unprocessable');
    return resident;
  }

  private async holderOf({ system, value }: JsonObject): Promise<string | undefined> {
    if (typeof system !== 'string' || typeof value !== 'string' || value.includes('\0')) return undefined;
    if (system === this.settings.nniSystem) return this.numbers.holderOf(value);
    const [holder, another] = await this.residents.holdersOf([{ system, value }]);
    return another ? undefined : holder;
  }
}

const refusal = (message: string, category?: ErrorCategory): Refusal =>
  Refusal.at('Parameters.parameter', message, category);

function parametersIn(input: unknown): JsonObject[] {
  if (!isJsonObject(input) || input.resourceType !== 'Parameters')
    throw refusal('The body must be a Parameters resource.');
  const parameters = objectsIn(input.parameter);
  if (parameters.length > MAX_PARAMETERS) throw refusal(`There may be at most ${MAX_PARAMETERS} parameters.`);
  if (parameters.some(({ name }) => name === 'result-patient'))
    throw refusal('result-patient is not supported. Update the target after the merge.');
  if (parameters.some(({ name }) => !KNOWN.includes(String(name))))
    throw refusal(`The parameters are ${KNOWN.join(', ')}.`);
  return parameters;
}

/** A flag of another type is refused, so that a mistyped preview does not become a real merge. */
function flagIn(parameters: JsonObject[], name: string): boolean {
  const given = parameters.filter((parameter) => parameter.name === name).map(({ valueBoolean }) => valueBoolean);
  if (given.some((value) => typeof value !== 'boolean')) throw refusal(`${name} must be a valueBoolean.`);
  return given.includes(true);
}

function issuesIn({ dry_run, moved, differences, needs_confirmation, warnings }: MergeReportDto): Issue[] {
  const counts = Object.entries(moved).map(([kind, count]) => `${kind}: ${count}`);
  const summary = `${dry_run ? 'Nothing was changed. The merge would move' : 'The merge moved'} ${counts.join(', ') || 'nothing'}.`;
  const advice = dry_run && needs_confirmation ? ' The merge needs confirm-different.' : '';
  const issues: Issue[] = [{ severity: 'information', code: 'informational', path: '', message: summary }];
  const warn = (code: string, message: string): number => issues.push({ severity: 'warning', code, path: '', message });
  if (differences.length > 0) warn('value', `${describeDifferences(differences)}.${advice}`);
  for (const message of warnings) warn('business-rule', message);
  return issues;
}
