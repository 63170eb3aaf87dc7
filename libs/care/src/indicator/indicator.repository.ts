import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { chunks, Database, Page, type PageRequest } from '#database';
import { Case } from '../case/case.entity.js';
import { Organization, OrganizationPath } from '../organization/organization.entity.js';
import { dueEntry } from './entries.js';
import { IndicatorState, Tally } from './indicator.entity.js';

export type DueCase = Pick<IndicatorState, 'id' | 'resident_id' | 'organization_id'> & { due_date: string };

type Place = Pick<Tally, 'organization_id' | 'until_date'>;

const SUBTREE = 'SELECT organization_id FROM organization_path WHERE ancestor_id = :id';

/** From this many organizations, a page fills sooner by going through all cases in order than by sorting theirs. */
const WIDE = 20;

/** Applies no limits: the service has checked that the caller reaches the organization and its subtree. */
@Injectable()
export class IndicatorRepository {
  private readonly indicatorStates = this.database.repository(IndicatorState);
  private readonly tallyRows = this.database.repository(Tally);
  private readonly waiting = new Map<string, Promise<Map<string, number>>>();

  constructor(private readonly database: Database) {}

  organization(id: string): Promise<Organization | null> {
    return this.database.repository(Organization).findOneBy({ id });
  }

  casesOf(resident_id: string): Promise<Case[]> {
    return this.database.repository(Case).findBy({ resident_id });
  }

  findState(id: string): Promise<IndicatorState | null> {
    return this.indicatorStates.findOneBy({ id });
  }

  /** Counts, for each entry, the cases in a subtree that have it and have not ended. */
  tallies(id: string, today: string, horizon: string): Promise<ReadonlyMap<string, number>> {
    // Dashboards send identical requests at once. A query is shared only until it starts, so none gets old figures.
    const key = [id, today, horizon].join();
    const shared =
      this.waiting.get(key) ??
      nextTurn().then(() => {
        this.waiting.delete(key);
        return this.addUp(id, today, horizon);
      });
    this.waiting.set(key, shared);
    return shared;
  }

  /** Lists the cases that are due, the longest overdue first. */
  async due(id: string, today: string, horizon: string, { limit, cursor = '' }: PageRequest): Promise<Page<DueCase>> {
    const [day = '', after = ''] = cursor.split('.');
    const size = await this.database.repository(OrganizationPath).countBy({ ancestor_id: id });
    const inSubtree =
      size < WIDE
        ? this.database.sql.among('organization_id', SUBTREE)
        : '(SELECT COUNT(*) FROM organization_path up WHERE up.ancestor_id = :id AND up.organization_id = case_standing.organization_id) > 0';
    const rows = await this.database.select<DueCase>({
      sql:
        'SELECT id, resident_id, organization_id, due_date FROM case_standing ' +
        `WHERE ${inSubtree} AND until_date >= :today AND due_date <= :horizon ` +
        'AND due_date >= :day AND (due_date > :day OR id > :after) ORDER BY due_date ASC, id ASC',
      parameters: { id, today, horizon, day, after },
      limit: limit + 1,
    });
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return new Page(rows.slice(0, limit), last && `${last.due_date}.${last.id}`);
  }

  /** Replaces a case's state, and updates the tallies. */
  async replace(before: IndicatorState | null, after: IndicatorState | null): Promise<void> {
    if (before && after) await this.indicatorStates.replace(after);
    else if (before) await this.indicatorStates.delete({ id: before.id });
    else if (after) await this.indicatorStates.insert(after);
    this.database.beforeCommit(this.countLast, [...stepsOf(before, -1), ...stepsOf(after, 1)]);
  }

  private async addUp(id: string, today: string, horizon: string): Promise<Map<string, number>> {
    const rows = await this.database.select<{ entry: string; total: string | number }>({
      sql:
        `SELECT entry, SUM(cases) AS total FROM care_tally WHERE ${this.database.sql.among('organization_id', SUBTREE)} ` +
        'AND until_date >= :today AND entry <= :last GROUP BY entry',
      parameters: { id, today, last: dueEntry(horizon) },
    });
    return new Map(rows.map(({ entry, total }) => [entry, Number(total)]));
  }

  /** The tallies' locks are the last in the order, so the counting goes behind all other work that waits for the commit. */
  private readonly countLast = (steps: Tally[]): Promise<void> =>
    Promise.resolve(this.database.beforeCommit(this.count, steps));

  /** Tallies change together just before the commit, so that their locks are held briefly and taken in one order. */
  private readonly count = async (steps: Tally[]): Promise<void> => {
    const changes = new Map<string, { place: Place; steps: Map<string, number> }>();
    for (const { entry, cases, ...place } of steps) {
      const key = `${place.organization_id} ${place.until_date}`;
      const change = changes.get(key) ?? { place, steps: new Map<string, number>() };
      change.steps.set(entry, (change.steps.get(entry) ?? 0) + cases);
      changes.set(key, change);
    }
    await this.database.lock([...changes.values()].map(({ place }) => `tally:${place.organization_id}`));
    for (const { place, steps } of changes.values())
      for (const part of chunks([...steps].filter(([, step]) => step !== 0))) await this.add(place, new Map(part));
  };

  /** Rows are deleted and inserted again, which takes three statements however many change. */
  private async add(place: Place, steps: Map<string, number>): Promise<void> {
    const where = { ...place, entry: In([...steps.keys()]) };
    const held = await this.tallyRows.findBy(where);
    if (held.length > 0) await this.tallyRows.delete(where);
    const counts = new Map(held.map(({ entry, cases }) => [entry, cases]));
    const tallies = [...steps].map(([entry, step]) => ({ ...place, entry, cases: (counts.get(entry) ?? 0) + step }));
    await this.tallyRows.insert(tallies.filter(({ cases }) => cases > 0));
  }
}

function stepsOf(state: IndicatorState | null, cases: number): Tally[] {
  if (!state) return [];
  const { organization_id, until_date, entries } = state;
  return entries.map((entry) => ({ organization_id, until_date, entry, cases }));
}
