import { isJsonObject, objectsIn } from './json/values.js';
import type { JsonObject, Resource } from './resource.js';

export interface TranslationQuery {
  code: string;
  system?: string;
  targetSystem?: string;
  reverse?: boolean;
}

export interface Match {
  equivalence: string;
  concept?: { system?: unknown; code: string; display?: unknown };
  source?: unknown;
}

const NO_MATCH = ['unmatched', 'disjoint'];
const OPPOSITES: Record<string, string> = {
  wider: 'narrower',
  narrower: 'wider',
  subsumes: 'specializes',
  specializes: 'subsumes',
};

export const isMatch = ({ equivalence, concept }: Match): boolean => !!concept && !NO_MATCH.includes(equivalence);

/** A target with `dependsOn` is left out, because its conditions cannot be checked here. */
export function matchesIn(map: Resource, { code, system, targetSystem, reverse = false }: TranslationQuery): Match[] {
  const fits = (given: unknown, wanted: string | undefined): boolean =>
    !wanted || given === undefined || given === wanted;
  return objectsIn(map.group).flatMap((group) => {
    const [from, to] = reverse ? [group.target, group.source] : [group.source, group.target];
    if (!fits(from, system) || !fits(to, targetSystem)) return [];
    const match = (concept: JsonObject, equivalence: string): Match => ({
      equivalence,
      concept:
        typeof concept.code === 'string' ? { system: to, code: concept.code, display: concept.display } : undefined,
      source: map.url,
    });
    const elements = objectsIn(group.element).filter((element) => reverse || element.code === code);
    const found = elements.flatMap((element) =>
      objectsIn(element.target).flatMap((target) => {
        const equivalence = String(target.equivalence);
        if (target.dependsOn || (reverse && target.code !== code)) return [];
        return reverse ? match(element, OPPOSITES[equivalence] ?? equivalence) : match(target, equivalence);
      }),
    );
    if (reverse || elements.length > 0 || !isJsonObject(group.unmapped)) return found;
    const { mode } = group.unmapped;
    return mode === 'provided'
      ? [match({ code }, 'equal')]
      : mode === 'fixed'
        ? [match(group.unmapped, 'inexact')]
        : [];
  });
}

/** The only matching code, or null if there are several. Exact matches take precedence. */
export function bestCode(matches: Match[]): string | null {
  const all = matches.filter(isMatch);
  const exact = all.filter(({ equivalence }) => equivalence === 'equal' || equivalence === 'equivalent');
  const [code, another] = new Set((exact.length > 0 ? exact : all).map(({ concept }) => concept?.code));
  return another === undefined ? (code ?? null) : null;
}
