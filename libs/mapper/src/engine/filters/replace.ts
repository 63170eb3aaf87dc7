import { filters } from 'liquidjs';
import { type Filters, textOf } from '../values.js';

/** Matches what is rare in plain text: an escape, a class, a repeated dot or group, alternatives, or an anchor. */
const PATTERN_SIGNS = /\\[sdwbSDW.+*?()[\]|^$]|\[(\^|.*\w-\w).*\]|[.\])][*+?{]|\(.+\|.+\)|^\^[\w([]|[\w)\]+*]\$$/;

/** The replacement may name a group as .NET does: `$1`, `${name}`, or `$0` for the whole. */
export function replacedByPattern(text: string, pattern: string, replacement: string, flags: string): string {
  const spelled = replacement.replace(/\$(?:\$|0|\{(\w+)\})/g, (all, name?: string) => {
    if (all === '$0' || name === '0') return '$&';
    return name ? (/^\d+$/.test(name) ? `$${name.padStart(2, '0')}` : `$<${name}>`) : all;
  });
  const [, ignoresCase, rest = ''] = /^(\(\?i\))?(.*)$/s.exec(pattern) ?? [];
  return text.replace(new RegExp(rest, ignoresCase ? `${flags}i` : flags), spelled);
}

/** Liquid replaces text, and DotLiquid a pattern. An argument that is clearly a pattern is treated as one. */
function replacer(name: string, flags: string): Filters[string] {
  const asText = filters[name] as Filters[string];
  return function (this: unknown, value, wanted, replacement) {
    const text = textOf(value);
    const pattern = textOf(wanted);
    try {
      if (PATTERN_SIGNS.test(pattern) && !text.includes(pattern))
        return replacedByPattern(text, pattern, textOf(replacement), flags);
    } catch (error) {
      // Text such as HL7's escape \.br\ only looks like a pattern.
      if (!(error instanceof SyntaxError)) throw error;
    }
    return asText.call(this, value, wanted, replacement);
  };
}

export const REPLACE_FILTERS: Filters = {
  replace: replacer('replace', 'g'),
  replace_first: replacer('replace_first', ''),
};
