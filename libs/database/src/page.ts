import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

export interface PageRequest {
  limit: number;
  /** The id of the last row of the page before. */
  cursor?: string;
}

export class Page<T> {
  /** @param next The cursor of the following page, if there is one. */
  constructor(
    readonly items: T[],
    readonly next?: string,
  ) {}

  /** @param rows Up to `limit + 1` rows in id order: the extra one shows that a page follows. */
  static of<T extends { id: string }>(rows: T[], limit: number): Page<T> {
    return new Page(rows.slice(0, limit), rows.length > limit ? rows[limit - 1]?.id : undefined);
  }

  with<U>(items: U[]): Page<U> {
    return new Page(items, this.next);
  }
}

/** Pages by id, which neither skips nor repeats a row while others are added or removed. */
export async function pageById<T extends ObjectLiteral & { id: string }>(
  query: SelectQueryBuilder<T>,
  { limit, cursor }: PageRequest,
  order: 'ASC' | 'DESC' = 'ASC',
  id = `${query.alias}.id`,
): Promise<Page<T>> {
  if (cursor) query.andWhere(`${id} ${order === 'ASC' ? '>' : '<'} :cursor`, { cursor });
  const rows = await query
    .orderBy(id, order)
    .limit(limit + 1)
    .getMany();
  return Page.of(rows, limit);
}
