import { Context } from 'liquidjs';
import { SERIALIZERS } from './filters/json.js';

// This file adds the syntax that DotLiquid accepts and liquidjs does not.

/** Matches raw blocks, and captures the markup inside Liquid's delimiters. */
const MARKUP = /\{%-?\s*raw\s*-?%\}[^]*?\{%-?\s*endraw|(\{\{[^]*?\}\}|\{%[^]*?%\})/g;
const QUOTED_OR_NOT = /('[^']*'|"[^"]*")|[^'"]+/g;
const DEFAULT_AFTER_JSON = new RegExp(
  String.raw`(\|\s*(?:${SERIALIZERS.join('|')})\s*(?::[^|\n]*)?\|\s*)default\b`,
  'g',
);

const snakeCase = (name: string): string => name.replace(/(?<=\w)[A-Z]/g, '_$&').toLowerCase();

/** DotLiquid also ignores a doubled dot in a path and a spare brace, and published templates have both. */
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

/**
 * Rewrites DotLiquid as Liquid, keeping line numbers. A backslash in a quoted argument is literal, as regular
 * expressions need.
 */
export function asLiquid(text: string, isConverters: boolean): string {
  return text.replace(MARKUP, (all, markup?: string) => {
    const isTag = all.startsWith('{%');
    const part = (code: string, quoted?: string): string => {
      if (quoted) return quoted.replaceAll('\\', '\\\\');
      const liquid = respelled(isTag ? code.replace(/\{\{|\}\}/g, '') : code);
      return (isConverters ? withLowerCaseNames(liquid) : liquid).replace(DEFAULT_AFTER_JSON, '$1json_default');
    };
    return markup?.replace(QUOTED_OR_NOT, part) ?? all;
  });
}

/** Looks up a missing variable again in any letter case. */
export class ForgivingContext extends Context {
  private readonly pushed: object[] = [];

  override push(scope: object): number {
    this.pushed.push(scope);
    return super.push(scope);
  }

  override pop(): ReturnType<Context['pop']> {
    this.pushed.pop();
    return super.pop();
  }

  /** Liquid asks the globals for a variable that no scope has. */
  override readProperty(...[holder, name]: Parameters<Context['readProperty']>): unknown {
    const alike = holder === this.globals && typeof name === 'string' ? this.variableLike(name) : undefined;
    return alike === undefined ? super.readProperty(holder, name) : this.getSync([alike]);
  }

  private variableLike(name: string): string | undefined {
    const wanted = name.toLowerCase();
    const scopes = [this.environments, this.bottom(), ...this.pushed].reverse();
    return scopes.flatMap((scope) => Object.keys(scope)).find((key) => key.toLowerCase() === wanted);
  }
}
