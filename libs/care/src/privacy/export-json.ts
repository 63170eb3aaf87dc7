import { type Page, type PageRequest, pauseIfBusy } from '#database';
import type { PersonalRecord } from '#record';

const BATCH = 50;

export type Pages = (request: PageRequest) => Promise<Page<object>>;

/** Streams a resident's export as one JSON object. */
export async function* exportJson(
  head: object,
  lists: Record<string, Pages>,
  versions: ReturnType<PersonalRecord['versionsOf']>,
): AsyncIterable<string> {
  yield withoutLinks(head).slice(0, -1);
  for (const [name, pages] of Object.entries(lists)) {
    yield `,"${name}":[`;
    yield* withCommas(itemsOf(pages));
    yield ']';
  }
  const shared: string[] = [];
  async function* own(): AsyncIterable<string> {
    for await (const { kind, reference, content } of versions) {
      if (kind === 'shared') shared.push(reference);
      else yield `{"current":${kind === 'current'},"resource":${content}}`;
    }
  }
  yield ',"fhir":[';
  yield* withCommas(own());
  yield `],"shared_with_others":${JSON.stringify(shared)}}`;
}

/** A next page may be empty, as rows can be deleted meanwhile. */
async function* itemsOf(pages: Pages): AsyncIterable<string> {
  let cursor: string | undefined;
  do {
    const page = await pages({ limit: BATCH, cursor });
    if (page.items.length > 0) yield page.items.map(withoutLinks).join(',');
    cursor = page.next;
  } while (cursor);
}

async function* withCommas(parts: AsyncIterable<string>): AsyncIterable<string> {
  let separator = '';
  for await (const part of parts) {
    yield separator + part;
    separator = ',';
    await pauseIfBusy();
  }
}

function withoutLinks(value: object): string {
  return JSON.stringify(value, (name, child: unknown) => (name === '_links' ? undefined : child));
}
