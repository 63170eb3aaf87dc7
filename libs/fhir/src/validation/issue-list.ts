import { type Issue, joinPath } from '../resource.js';

const MAX_ERRORS = 100;
/** Warnings have their own limit, so that they cannot crowd out an error. */
const MAX_WARNINGS = 20;
const MAX_QUOTED = 80;

/** Collects issues. The path is kept as steps, and joined only when an issue is added. */
export class IssueList {
  readonly all: Issue[] = [];
  errors = 0;
  /** The number of structure errors. Invariants and profiles are checked only where there are none. */
  malformed = 0;

  constructor(readonly steps: (string | number)[] = []) {}

  get isFull(): boolean {
    return this.errors >= MAX_ERRORS;
  }

  error(code: string, message: string, step?: string): void {
    if (!this.isFull && this.add('error', code, message, step)) this.errors++;
  }

  invalidShape(message: string, step?: string): void {
    this.malformed++;
    this.error('structure', message, step);
  }

  warning(code: string, message: string, step?: string): void {
    if (this.all.length - this.errors < MAX_WARNINGS) this.add('warning', code, message, step);
  }

  private add(severity: Issue['severity'], code: string, message: string, last?: string): boolean {
    const path = joinPath(last === undefined ? this.steps : [...this.steps, shorten(last)]);
    if (this.all.some((issue) => issue.path === path && issue.message === message)) return false;
    this.all.push({ severity, code, path, message });
    return true;
  }
}

function shorten(text: string, length = MAX_QUOTED): string {
  return (text.length > length ? `${text.slice(0, length)}…` : text).toWellFormed().replaceAll('\0', '\uFFFD');
}

/** Makes input short and safe enough for a message. */
export function quote(text: unknown, length = MAX_QUOTED): string {
  return typeof text === 'string' ? JSON.stringify(shorten(text, length)) : 'nothing';
}
