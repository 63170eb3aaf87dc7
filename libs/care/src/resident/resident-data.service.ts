import { Injectable } from '@nestjs/common';
import { type HeldRow, type ResidentHolder, ResidentHolders, type RowMove } from '#database';

/** One module's rows about a resident. */
export interface Holding {
  holder: ResidentHolder;
  rows: HeldRow[];
}

export const rowsIn = (holdings: Holding[]): HeldRow[] => holdings.flatMap(({ rows }) => rows);

/** Works on the rows of every module that has registered with `ResidentHolders`. The caller holds the locks. */
@Injectable()
export class ResidentDataService {
  constructor(private readonly holders: ResidentHolders) {}

  async of(residentId: string): Promise<Holding[]> {
    const holdings: Holding[] = [];
    for (const holder of this.holders.all) holdings.push({ holder, rows: await holder.rows.of(residentId) });
    return holdings;
  }

  /** @param moveOf Returns undefined for a row that stays as it is. */
  async move(
    holdings: Holding[],
    from: string,
    to: string,
    moveOf: (row: HeldRow) => RowMove | undefined,
  ): Promise<void> {
    for (const { holder, rows } of holdings) {
      const moves = rows.flatMap((row) => moveOf(row) ?? []);
      if (moves.length > 0) await holder.rows.move(moves, from, to);
    }
  }

  /** Moves the rows of each folded case to the case that replaces it. */
  refile(holdings: Holding[], residentId: string, foldedCases: ReadonlyMap<string, string>): Promise<void> {
    return this.move(holdings, residentId, residentId, ({ id, case_id = '' }) =>
      foldedCases.has(case_id) ? { id, case_id: foldedCases.get(case_id) } : undefined,
    );
  }

  async afterMove(residentId: string, foldedCases: ReadonlyMap<string, string> = new Map()): Promise<void> {
    for (const holder of this.holders.all) await holder.afterMove?.(residentId, foldedCases);
  }

  /** A module's rows go before the rows that they depend on, as foreign keys demand. */
  async erase(residentId: string): Promise<void> {
    for (let left = await this.of(residentId); left.length > 0;) {
      const free = left.filter((holding) => !left.some((other) => other !== holding && dependsOn(other, holding)));
      const next = free.length > 0 ? free : left;
      for (const { holder } of next) await holder.rows.erase(residentId);
      left = left.filter((holding) => !next.includes(holding));
    }
  }
}

function dependsOn(child: Holding, parent: Holding): boolean {
  const ids = new Set(parent.rows.map(({ id }) => id));
  return child.rows.some(({ parents = [] }) => parents.some((id) => ids.has(id)));
}
