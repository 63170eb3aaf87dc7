import { Injectable } from '@nestjs/common';
import { type HeldRow, nextVersion, Outbox } from '#database';
import { Links } from '#http';
import { Conflict, auditContext } from '#platform';
import { idOf, type Move, Reassignment, type ResourceSummary, VersionOwners } from '#record';
import { append } from '../append.js';
import { ownerOf } from '../assessment/score.fhir.js';
import { Case } from '../case/case.entity.js';
import { episodeTargets } from '../case/case.fhir.js';
import { CaseRepository } from '../case/case.repository.js';
import { CaseWriter } from '../case/case.writer.js';
import { ReachRepository } from '../reach/reach.repository.js';
import { DeathService } from '../resident/death.service.js';
import { type Holding, ResidentDataService, rowsIn } from '../resident/resident-data.service.js';
import { PatientRules } from '../resident/patient.rules.js';
import { Resident } from '../resident/resident.entity.js';
import { ResidentRepository } from '../resident/resident.repository.js';
import { patientIdOf, ResidentTwin } from '../resident/resident.twin.js';
import { sign } from '../signature/signature.js';
import { TransferWriter } from '../transfer/transfer.writer.js';
import { joinCases, separatedCase } from './joined-cases.js';
import { separatedPatient } from './joined-patient.js';
import { countsOf, MergePartyService, moveOf, type Parties } from './merge-party.service.js';
import { AddedDto, UnmergeReportDto, UnmergeRequestDto } from './merge.dto.js';
import { type Journal, Merge } from './merge.entity.js';
import { MergeRepository } from './merge.repository.js';
import { separate, type Separation } from './separation.js';

interface UnmergePlan extends Parties {
  journal: Journal;
  holdings: Holding[];
  resources: ResourceSummary[];
  separation: Separation;
}

/** Gives each of two merged residents back what they had. */
@Injectable()
export class UnmergeService {
  constructor(
    private readonly merges: MergeRepository,
    private readonly parties: MergePartyService,
    private readonly residents: ResidentRepository,
    private readonly twin: ResidentTwin,
    private readonly patients: PatientRules,
    private readonly deaths: DeathService,
    private readonly cases: CaseRepository,
    private readonly caseWriter: CaseWriter,
    private readonly reach: ReachRepository,
    private readonly holdings: ResidentDataService,
    private readonly reassignment: Reassignment,
    private readonly outbox: Outbox,
    private readonly history: VersionOwners,
    private readonly links: Links,
    transfers: TransferWriter,
  ) {
    transfers.beforeUndo((from, to) => this.requireOneSide(from, to));
  }

  async unmerge(id: string, request: UnmergeRequestDto, isPreview: boolean): Promise<UnmergeReportDto> {
    const { source_id, reason, assign_to_source = [] } = request;
    const parties = await this.parties.find(id, source_id, isPreview);
    const { merge, journal } = await this.mergeOf(parties);
    const holdings = await this.holdings.of(id);
    const resources = await this.reassignment.summariesAbout(id);
    const theirs = await this.reassignment.formerlyOf(source_id, journal.resources);
    const returning = new Set(
      resources.flatMap(({ resource_key, reference }) => (theirs.has(resource_key) ? reference : [])),
    );
    const separation = separate(merge, journal, { holdings, resources, theirs: returning }, assign_to_source);

    const added_since = [
      ...(await this.changedDetails(parties.survivor, journal)),
      ...separation.added.map((item) => (returning.has(item.id) ? { ...item, resident_id: source_id } : item)),
    ];
    for (const item of added_since) if (item.resident_id === source_id) returning.add(item.id);
    const moved = countsOf(
      holdings.map(({ holder, rows }) => ({
        holder,
        rows: rows.flatMap((row) => (separation.returning.has(row.id) ? asRestored(row, journal) : [])),
      })),
      resources.filter(({ reference }) => returning.has(reference)),
    );

    auditContext().detail = isPreview ? 'preview of an unmerge' : 'unmerge';
    if (!isPreview) {
      await this.carryOut({ ...parties, journal, holdings, resources, separation });
      await this.merges.update({ ...nextVersion(merge), unmerged: sign(reason), journal: null, added_since });
      auditContext().changed('merged_into');
      this.outbox.emit([{ event: 'resident.unmerged', id, resident_id: id, details: { source_id } }]);
    }
    const _links = this.links.of({ self: `GET /v2/resident/${id}`, source: `GET /v2/resident/${source_id}` });
    return { id, source_id, dry_run: isPreview, moved, added_since, _links };
  }

  private async mergeOf({ survivor, source }: Parties): Promise<{ merge: Merge; journal: Journal }> {
    if (source.merged_into !== survivor.id)
      throw Conflict.field('source_id', 'names a resident who is not merged into this one');
    const inForce = (await this.merges.into(survivor.id)).filter(({ journal }) => journal);
    const at = inForce.findIndex(({ source_id }) => source_id === source.id);
    const merge = inForce[at];
    if (!merge?.journal)
      throw new Conflict(
        'The merge was made by a release that kept no record of what it moved, so it cannot be undone.',
      );
    const touched = new Set([...merge.journal.source_rows, ...merge.journal.folded_cases.flat()]);
    const later = inForce
      .slice(at + 1)
      .findLast(({ journal }) => journal?.folded_cases.flat().some((caseId) => touched.has(caseId)));
    if (later) throw new Conflict(`The later merge of ${later.source_id} joined the same cases. Undo that one first.`);
    return { merge, journal: merge.journal };
  }

  /** Folding one resident's case into the other's would leave an unmerge nothing to give back. */
  private async requireOneSide(from: Case, to: Case): Promise<void> {
    for (const { id } of [{ id: from.resident_id }, ...(await this.residents.retiredInto(from.resident_id))])
      for (const { journal, source_id } of await this.merges.into(id)) {
        const sides = [journal?.source_rows, journal?.survivor_rows].filter(
          (rows) => rows?.includes(from.id) === true || rows?.includes(to.id),
        );
        if (sides.length > 1)
          throw new Conflict(
            `The merge of ${source_id} joined these cases. Undo that merge first, and repeat it afterwards.`,
          );
      }
  }

  /** A name, a death or a number that came since may be either person's. */
  private async changedDetails(survivor: Resident, journal: Journal): Promise<AddedDto[]> {
    const { meta } = await this.twin.read(survivor);
    if (Number(meta?.versionId) <= journal.survivor_version + 1) return [];
    return [{ kind: 'Patient', id: `Patient/${patientIdOf(survivor)}`, resident_id: survivor.id }];
  }

  private async carryOut(plan: UnmergePlan): Promise<void> {
    const { survivor, source, journal, holdings, separation } = plan;
    const { returning, cases } = separation;
    await this.holdings.move(holdings, survivor.id, source.id, ({ id }) =>
      returning.has(id) ? { id, case_id: cases.get(id) } : undefined,
    );
    await this.holdings.move(holdings, survivor.id, survivor.id, ({ id }) =>
      !returning.has(id) && cases.has(id) ? { id, case_id: cases.get(id) } : undefined,
    );
    await this.separateRecords(plan);
    await this.separateCases(plan);

    const original = await this.twin.read(source, journal.source_version);
    const before = await this.twin.read(survivor, journal.survivor_version);
    const after = await this.twin.read(survivor, journal.survivor_version + 1);
    const now = await this.twin.read(survivor);
    // The survivor goes first, so that a national identifier is free for the source.
    await this.patients.replace(survivor, separatedPatient(now, { before, after, source: original }), null);
    await this.patients.replace(source, original, null);
    for (const resident of await this.residents.findAll([survivor.id, source.id])) {
      await this.deaths.follow(resident);
      await this.holdings.afterMove(resident.id);
      await this.requireOwnCases(resident);
    }
    await this.separateHistories(plan, Number(now.meta?.versionId));
  }

  private async requireOwnCases({ id }: Resident): Promise<void> {
    const rows = rowsIn(await this.holdings.of(id)).filter(({ isDeleted }) => !isDeleted);
    const own = new Set(rows.map((row) => row.id));
    const stray = rows.find(({ case_id }) => case_id && !own.has(case_id));
    if (stray)
      throw new Conflict(
        `After the unmerge, ${stray.id} would lie in a case that is not its resident's, ${stray.case_id}.`,
      );
  }

  /** Whoever reaches only the survivor must not read the source's record in the versions that the merge made. */
  private async separateHistories({ survivor, source, journal }: UnmergePlan, lastVersion: number): Promise<void> {
    await this.history.giveBack(survivor.id, source.id, journal.started_at);
    // An erasure of the source removes a shared version, and another merge may still need it.
    const others = (await this.merges.into(survivor.id)).flatMap((merge) =>
      merge.source_id === source.id ? [] : (merge.journal ?? []),
    );
    const needed = others.flatMap(({ survivor_version }) => [survivor_version, survivor_version + 1]);
    await this.history.share(
      `Patient/${patientIdOf(survivor)}`,
      source.id,
      (version) => version > journal.survivor_version && version <= lastVersion && !needed.includes(version),
    );
  }

  /** The twins of a row go where the row has gone, also those that were made since the merge. */
  private async separateRecords(plan: UnmergePlan): Promise<void> {
    const { survivor, source, journal, holdings, resources, separation } = plan;
    await this.reassignment.undo(journal.resources, moveOf({ survivor, source }, journal.folded_cases));
    const back = (cases: [string, string][]): Move => moveOf({ survivor: source, source: survivor }, cases);
    const byOwner = new Map<string, number[]>();
    for (const { reference, resource_key, is_read_only } of resources)
      for (const owner of is_read_only ? [reference, ownerOf(idOf(reference))] : [reference])
        append(byOwner, owner, resource_key);

    for (const { id, case_id = '', resources: named = [] } of rowsIn(holdings)) {
      const caseId = separation.cases.get(id);
      const refiled: [string, string][] = caseId ? [[case_id, caseId]] : [];
      const keys = [...new Set([id, ...named].flatMap((owner) => byOwner.get(owner) ?? []))];
      if (separation.returning.has(id)) await this.reassignment.move(keys, back(refiled));
      else if (caseId)
        await this.reassignment.move(keys, { from: survivor.id, to: survivor.id, targets: episodeTargets(refiled) });
    }
    await this.reassignment.move(
      separation.assigned.map(({ resource_key }) => resource_key),
      back([]),
    );
  }

  private async separateCases({ survivor, source, journal }: UnmergePlan): Promise<void> {
    for (const folded of await this.cases.findAll(journal.folded_cases.map(([id]) => id))) {
      if (!(await this.reach.hold(folded.organization_id)))
        throw new Conflict(
          `The organization of case ${folded.id} has been deleted, so the case cannot be brought back.`,
        );
      await this.caseWriter.restore(folded, folded.resident_id === source.id ? source : survivor);
    }
    for (const resident of [survivor, source]) {
      const cases = await this.cases.ofResident(resident);
      const separated: Case[] = [];
      for (const stay of cases) {
        const joined = journal.changed_cases.find(({ id }) => id === stay.id);
        const own = joined
          ? separatedCase(stay, joined.before, joined.after, await this.cases.assessmentDays(stay.id))
          : stay;
        const previous_case_id = cases.find(({ id }) => id === own.previous_case_id)?.id ?? null;
        separated.push(await this.caseWriter.change(stay, { ...own, previous_case_id }));
      }
      const [clash] = joinCases(separated, []).folded;
      if (clash)
        throw new Conflict(
          `The cases ${clash.join(' and ')} would overlap after the unmerge. Change the dates of the newer one first.`,
        );
    }
  }
}

/** A case that the merge folded is brought back, and so counts. */
function asRestored(row: HeldRow, { folded_cases }: Journal): HeldRow {
  return folded_cases.some(([id]) => id === row.id) ? { ...row, isDeleted: false } : row;
}
