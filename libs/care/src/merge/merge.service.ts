import { Injectable } from '@nestjs/common';
import { created, Outbox } from '#database';
import { compare, describeDifferences, isAnotherPerson, type Resource } from '#fhir';
import { Links } from '#http';
import { changeTime, auditContext } from '#platform';
import { IdentityConflict, demographicsOf, Reassignment } from '#record';
import { CaseRepository } from '../case/case.repository.js';
import { CaseWriter } from '../case/case.writer.js';
import { DeathService } from '../resident/death.service.js';
import { type Holding, ResidentDataService, rowsIn } from '../resident/resident-data.service.js';
import { PatientRules } from '../resident/patient.rules.js';
import { Resident } from '../resident/resident.entity.js';
import { fromPatient } from '../resident/resident.fhir.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { ResidentTwin } from '../resident/resident.twin.js';
import { sign } from '../signature/signature.js';
import { joinCases, type JoinedCases, joinedFieldsOf } from './joined-cases.js';
import {
  gainedElements,
  type IsRetiredNumber,
  joinedPatient,
  retiredPatient,
  rivalNumbersOf,
} from './joined-patient.js';
import { countsOf, MergePartyService, moveOf, type Parties } from './merge-party.service.js';
import { MergeReportDto, MergeRequestDto } from './merge.dto.js';
import type { Journal } from './merge.entity.js';
import { MergeRepository } from './merge.repository.js';

export interface MergeOptions {
  isPreview?: boolean;
  /** Set this if the sender says which numbers it has retired. */
  isRetiredNumber?: IsRetiredNumber;
}

/** All that a merge is going to do, worked out before it changes anything. */
interface Plan extends Parties {
  patients: Record<'survivor' | 'source' | 'joined', Resource>;
  holdings: Holding[];
  cases: JoinedCases;
}

/** Merges two residents who are one person: all the source's data becomes the survivor's. Every door uses this. */
@Injectable()
export class MergeService {
  constructor(
    private readonly merges: MergeRepository,
    private readonly parties: MergePartyService,
    private readonly residents: ResidentRepository,
    private readonly twin: ResidentTwin,
    private readonly patients: PatientRules,
    private readonly deaths: DeathService,
    private readonly cases: CaseRepository,
    private readonly caseWriter: CaseWriter,
    private readonly holdings: ResidentDataService,
    private readonly reassignment: Reassignment,
    private readonly outbox: Outbox,
    private readonly links: Links,
  ) {}

  async merge(
    id: string,
    request: MergeRequestDto,
    { isPreview = false, isRetiredNumber }: MergeOptions = {},
  ): Promise<MergeReportDto> {
    const { source_id, reason, confirm_different } = request;
    const plan = await this.plan(await this.parties.find(id, source_id, isPreview), isRetiredNumber);
    const comparison = compare(demographicsOf(plan.patients.survivor), demographicsOf(plan.patients.source));
    const report = {
      id,
      source_id,
      dry_run: isPreview,
      differences: comparison.differences,
      needs_confirmation: isAnotherPerson(comparison),
      moved: countsOf(plan.holdings, await this.reassignment.summariesAbout(source_id)),
      folded_cases: [...plan.cases.folded].map(([folded, into]) => ({ id: folded, into })),
      gained: gainedElements(plan.patients.survivor, plan.patients.joined),
      warnings: await this.warningsOf(plan),
      _links: this.links.of({
        self: `GET /v2/resident/${id}`,
        unmerge: !isPreview && `POST /v2/resident/${id}/unmerge`,
      }),
    };
    auditContext().detail = isPreview ? 'preview of a merge' : 'merge';
    if (isPreview) return report;
    if (report.needs_confirmation && !confirm_different)
      throw new IdentityConflict(
        `${describeDifferences(comparison.differences)} between the two residents, so they may be two people, and nothing was merged. ` +
          `If they are one, POST /v2/resident/${id}/merge with confirm_different.`,
      );

    const journal = await this.carryOut(plan);
    await this.merges.insert({
      ...created({}),
      resident_id: id,
      source_id,
      merged: sign(reason),
      unmerged: null,
      journal,
      added_since: [],
    });
    auditContext().changed('merged_into');
    const organization_ids = (await this.cases.ofResident({ id })).map(({ organization_id }) => organization_id);
    this.outbox.emit([{ event: 'resident.merged', id, resident_id: id, organization_ids, details: { source_id } }]);
    return report;
  }

  private async plan({ survivor, source }: Parties, isRetiredNumber?: IsRetiredNumber): Promise<Plan> {
    if (source.merged_into) throw await this.residents.mergedError(source);
    const kept = await this.twin.read(survivor);
    const gone = await this.twin.read(source);
    const survivors = await this.cases.ofResident(survivor);
    const sources = await this.cases.ofResident(source);
    const assessedOn = new Map<string, string[]>();
    for (const { id } of [...survivors, ...sources]) assessedOn.set(id, await this.cases.assessmentDays(id));
    return {
      survivor,
      source,
      patients: {
        survivor: kept,
        source: gone,
        joined: joinedPatient(kept, gone, isRetiredNumber ?? rivalNumbersOf(kept)),
      },
      holdings: await this.holdings.of(source.id),
      cases: joinCases(survivors, sources, assessedOn),
    };
  }

  private async warningsOf({ survivor, source, cases, patients }: Plan): Promise<string[]> {
    const { deceased, deceased_date } = fromPatient(patients.joined, '');
    const warnings: string[] = [];
    const open = cases.kept.filter(({ end_date }) => end_date === null).map(({ id }) => id);
    if (open.length > 1 && !deceased) warnings.push(`The merge leaves several cases open: ${open.join(', ')}.`);
    if (deceased && !(survivor.deceased && source.deceased))
      warnings.push('One of the two has died, so the merge ends the care of the other.');
    for (const { id } of deceased_date ? [survivor, source] : []) {
      const last = await this.cases.lastCompleted(id);
      if (last && last.reference_date.slice(0, deceased_date?.length) > String(deceased_date))
        warnings.push(`The assessment ${last.id} is dated after the death, so the merge will be refused.`);
    }
    return warnings;
  }

  private async carryOut(plan: Plan): Promise<Journal> {
    const { survivor, source, patients, holdings } = plan;
    const { folded } = plan.cases;
    const started_at = changeTime();
    const own = await this.holdings.of(survivor.id);
    // The source goes first, so that its national identifier is free for the survivor.
    await this.patients.replace(source, retiredPatient(patients.source, patients.survivor), survivor.id);
    await this.holdings.refile(own, survivor.id, folded);
    await this.holdings.move(holdings, source.id, survivor.id, ({ id, case_id = '' }) => ({
      id,
      case_id: folded.get(case_id),
    }));
    const resources = await this.reassignment.merge(moveOf(plan, folded));
    const changed_cases = await this.joinCases(survivor, plan.cases);

    await this.patients.replace(survivor, patients.joined, null);
    const joined = await this.residents.holderOf({ resident_id: survivor.id });
    await this.deaths.check(joined);
    await this.deaths.follow(joined);
    await this.holdings.afterMove(survivor.id, folded);
    await this.holdings.afterMove(source.id);
    return {
      started_at,
      finished_at: changeTime(),
      source_version: Number(patients.source.meta?.versionId),
      survivor_version: Number(patients.survivor.meta?.versionId),
      source_rows: rowsIn(holdings).map(({ id }) => id),
      survivor_rows: rowsIn(own).map(({ id }) => id),
      folded_cases: [...folded],
      refiled_rows: rowsIn([...own, ...holdings]).flatMap(({ id, case_id = '' }): [string, string][] =>
        folded.has(case_id) ? [[id, case_id]] : [],
      ),
      changed_cases,
      resources,
    };
  }

  private async joinCases(survivor: Resident, { folded, changed }: JoinedCases): Promise<Journal['changed_cases']> {
    const notes: Journal['changed_cases'] = [];
    for (const stay of await this.cases.ofResident(survivor)) {
      const joined = changed.find(({ id }) => id === stay.id);
      if (folded.has(stay.id)) await this.caseWriter.remove(stay);
      if (!joined) continue;
      notes.push({ id: stay.id, before: joinedFieldsOf(stay), after: joinedFieldsOf(joined) });
      await this.caseWriter.change(stay, {
        ...joinedFieldsOf(joined),
        end_date: joined.end_date,
        end_reason: joined.end_reason,
        death: joined.death,
      });
    }
    return notes;
  }
}
