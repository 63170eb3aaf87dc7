import { useSearchParams } from 'wouter';

type Filter<Name extends string> = Partial<Record<Name, string>>;

/** Keeps a filter in the URL, so that a view can be shared. Give it ids and codes, never a name. */
export function useUrlFilter<Name extends string>(
  names: readonly Name[],
): [Filter<Name>, (changes: Partial<Record<Name, string | null>>) => void] {
  const [query, setQuery] = useSearchParams();
  const filter = Object.fromEntries([...query].filter(([name, value]) => value && names.includes(name as Name)));
  const change = (changes: object): void =>
    setQuery((before) => {
      const all = Object.entries({ ...Object.fromEntries(before), ...changes });
      return new URLSearchParams(all.filter(([, value]) => value));
    });
  return [filter as Filter<Name>, change];
}
