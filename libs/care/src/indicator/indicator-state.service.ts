import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { addDays, Clock } from '#platform';
import { AssessmentRepository, type Scored } from '../assessment/assessment.repository.js';
import type { Case } from '../case/case.entity.js';
import { InstrumentRepository } from '../instrument/instrument.repository.js';
import { comparableValue } from '../scale/series.js';
import { ASSESSED, dueEntry, EVERY_CASE, scoreEntry } from './entries.js';
import type { IndicatorState } from './indicator.entity.js';
import { IndicatorRepository } from './indicator.repository.js';

/** The day of admission is day 1, as for the MDS admission assessment. */
const FIRST_DUE_ON_DAY = 14;
const NO_END = '9999-12-31';

/** Keeps the indicators exact, in the transaction of each change to a case or its completed assessments. */
@Injectable()
export class IndicatorStateService {
  constructor(
    private readonly indicators: IndicatorRepository,
    private readonly assessments: AssessmentRepository,
    private readonly instruments: InstrumentRepository,
    private readonly clock: Clock,
  ) {}

  /** A new case has no stored state and no assessments of its own, so neither is looked up. */
  async open(stay: Case): Promise<void> {
    if (stay.previous_case_id !== null) return this.refresh(stay);
    await this.indicators.replace(null, await this.stateOf(stay, stay.start_date, []));
  }

  /** Also refreshes the cases that continue this case's schedule. The caller holds the resident's lock. */
  async refresh(stay: Case): Promise<void> {
    const standsAlone = stay.previous_case_id === null && stay.end_date === null;
    const others = standsAlone ? [] : await this.indicators.casesOf(stay.resident_id);
    const byId = new Map([...others, stay].map((one) => [one.id, one]));
    for (const one of byId.values()) {
      const chain = chainOf(one, byId);
      if (chain.includes(stay)) await this.replace(one, chain);
    }
  }

  /** @param chain The case, and then those that it carries on. */
  private async replace(stay: Case, chain: Case[]): Promise<void> {
    const before = await this.indicators.findState(stay.id);
    const latest = this.counts(stay) ? await this.assessments.latestOfEachInstrument(chain.map(({ id }) => id)) : [];
    const after = await this.stateOf(stay, (chain.at(-1) ?? stay).start_date, latest);
    if (!isDeepStrictEqual({ ...before }, { ...after })) await this.indicators.replace(before, after);
  }

  private counts(stay: Case): boolean {
    return stay.deleted_at === null && stay.death === null && lastDayCounted(stay) >= this.clock.today();
  }

  /** @param latest Oldest first. */
  private async stateOf(stay: Case, admitted: string, latest: Scored[]): Promise<IndicatorState | null> {
    if (!this.counts(stay)) return null;
    const { id, resident_id, organization_id } = stay;
    const until_date = lastDayCounted(stay);

    let due = addDays(admitted, FIRST_DUE_ON_DAY - 1);
    for (const assessment of latest) {
      const days = (await this.instruments.of(assessment)).reassessDays;
      if (days !== null) due = addDays(assessment.reference_date, days);
    }
    const due_date = due <= until_date ? due : null;
    const scores = new Map(latest.flatMap(({ scales }) => Object.entries(scales ?? {})));
    const entries = [
      EVERY_CASE,
      ...(latest.length > 0 ? [ASSESSED] : []),
      ...(due_date ? [dueEntry(due_date)] : []),
      ...[...scores].flatMap(([scale, result]) => {
        const value = comparableValue(result);
        return value === undefined ? [] : scoreEntry(scale, value);
      }),
    ];
    return { id, resident_id, organization_id, until_date, due_date, entries };
  }
}

/** On the day of a transfer the resident counts in the new ward alone. */
function lastDayCounted({ end_date, end_reason }: Case): string {
  if (end_date === null) return NO_END;
  return end_reason === 'transferred' ? addDays(end_date, -1) : end_date;
}

function chainOf(stay: Case, byId: ReadonlyMap<string, Case>): Case[] {
  const chain = new Set([stay]);
  for (const { previous_case_id } of chain) {
    const previous = byId.get(previous_case_id ?? '');
    if (previous) chain.add(previous);
  }
  return [...chain];
}
