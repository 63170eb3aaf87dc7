import { Injectable } from '@nestjs/common';
import type { Page } from '#database';
import { Links } from '#http';
import { addDays, Clock, requestContext, NotFound, auditContext } from '#platform';
import { SCALES } from '#scales';
import { ReachRepository } from '../reach/reach.repository.js';
import { ASSESSED, dueDayIn, EVERY_CASE, scoreIn } from './entries.js';
import type { DueCaseDto, DueQuery, IndicatorQuery, IndicatorsDto } from './indicator.dto.js';
import { IndicatorRepository } from './indicator.repository.js';
import { spreadOf } from './spread.js';

@Injectable()
export class IndicatorService {
  constructor(
    private readonly indicators: IndicatorRepository,
    private readonly reach: ReachRepository,
    private readonly links: Links,
    private readonly clock: Clock,
  ) {}

  async ofOrganization(id: string, { within_days }: IndicatorQuery): Promise<IndicatorsDto> {
    await this.requireReached(id);
    const today = this.clock.today();
    const due_by = addDays(today, within_days);
    const tallies = await this.indicators.tallies(id, today, due_by);

    const assessments = { overdue: 0, due: 0, due_by };
    const counts = new Map([...SCALES.keys()].map((scale) => [scale, [] as { value: number; count: number }[]]));
    for (const [entry, count] of tallies) {
      const day = dueDayIn(entry);
      const score = scoreIn(entry);
      if (day) assessments[day < today ? 'overdue' : 'due'] += count;
      if (score) counts.get(score.scale)?.push({ value: score.value, count });
    }
    const spreads = [...SCALES.values()].flatMap((scale) => {
      const values = counts.get(scale.id) ?? [];
      return values.length > 0 ? [[scale.id, spreadOf(scale, values)] as const] : [];
    });
    const covers = await this.reach.coverageOf('case:read');
    return {
      id,
      as_of: today,
      cases: tallies.get(EVERY_CASE) ?? 0,
      assessed: tallies.get(ASSESSED) ?? 0,
      assessments,
      scales: Object.fromEntries(spreads),
      _links: this.links.of({
        self: `GET /v2/organization/${id}/indicators`,
        organization: `GET /v2/organization/${id}`,
        due_cases: covers(id) && `GET /v2/organization/${id}/due-cases?within_days=${within_days}`,
      }),
    };
  }

  async dueCases(id: string, query: DueQuery): Promise<Page<DueCaseDto>> {
    await this.requireReached(id);
    const today = this.clock.today();
    const page = await this.indicators.due(id, today, addDays(today, query.within_days), query);
    const assesses = await this.reach.coverageOf('assessment:write');
    auditContext().concerns(...page.items.map(({ resident_id }) => resident_id));
    return page.with(
      page.items.map((stay) => ({
        ...stay,
        overdue: stay.due_date < today,
        _links: this.links.of({
          self: `GET /v2/case/${stay.id}`,
          start_assessment: assesses(stay.organization_id) && 'POST /v2/assessment',
        }),
      })),
    );
  }

  /** Figures are for a whole subtree, so every scope of the route must hold in all of it. */
  private async requireReached(id: string): Promise<void> {
    if (!(await this.indicators.organization(id))) throw NotFound.of('organization', id);
    for (const scope of requestContext().scopes) {
      if ((await this.reach.coverageOf(scope))(id)) continue;
      auditContext().deny('outside the organization limit');
      throw NotFound.of('organization', id);
    }
  }
}
