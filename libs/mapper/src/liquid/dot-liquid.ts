import { Context } from 'liquidjs';

// What DotLiquid lets its templates do, and liquidjs does not.

/** A template's text, with what is inside Liquid's delimiters told apart. */
const MARKUP = /\{%-?\s*raw\s*-?%\}[^]*?\{%-?\s*endraw|(\{\{[^]*?\}\}|\{%[^]*?%\})/g;
const QUOTED_OR_NOT = /('[^']*'|"[^"]*")|[^'"]+/g;

const snakeCase = (name: string): string => name.replace(/(?<=\w)[A-Z]/g, '_$&').toLowerCase();

/** DotLiquid also passes over a doubled dot in a path and a spare brace, and published templates have both. */
function respelled(code: string): string {
  return code
    .replace(/(?<=^\{%-?\s*)else\s*if\b/, 'elsif')
    .replaceAll('&&', ' and ')
    .replaceAll('||', ' or ')
    .replace(/(?<=\| {0,9})[A-Z]\w*/g, snakeCase)
    .replace(/\([^()]*\)|(?<=\w)\.\.(?=\w)/g, (found) => (found === '..' ? '.' : found))
    .replace(/^\{\{\{/, '{{')
    .replace(/%\}\}$/, '}}');
}

/** To DotLiquid, names that differ in letter case are one variable. Tags and properties keep their spelling. */
const withLowerCaseNames = (code: string): string =>
  code.replace(/^\{%-?\s*\w+|\.\w+|(\w+)/g, (all, name?: string) => name?.toLowerCase() ?? all);

/** Lines keep their numbers. A backslash in a quoted argument is itself, as regular expressions need. */
export function asLiquid(text: string, isConverters: boolean): string {
  return text.replace(MARKUP, (all, markup?: string) => {
    const isTag = all.startsWith('{%');
    const part = (code: string, quoted?: string): string => {
      if (quoted) return quoted.replaceAll('\\', '\\\\');
      const liquid = respelled(isTag ? code.replace(/\{\{|\}\}/g, '') : code);
      return isConverters ? withLowerCaseNames(liquid) : liquid;
    };
    return markup?.replace(QUOTED_OR_NOT, part) ?? all;
  });
}

/** A variable that is not there is looked for again in any letter case. */
export class ForgivingContext extends Context {
  override _get(paths: Parameters<Context['_get']>[0]): ReturnType<Context['_get']> {
    const [name, ...rest] = paths;
    const scopes = [this.environments, ...(this as unknown as { scopes: object[] }).scopes].reverse();
    if (typeof name !== 'string' || scopes.some((scope) => Object.hasOwn(scope, name))) return super._get(paths);
    const wanted = name.toLowerCase();
    const alike = scopes.flatMap((scope) => Object.keys(scope)).find((key) => key.toLowerCase() === wanted);
    return super._get([alike ?? name, ...rest]);
  }
}
