import { isJsonObject, type JsonObject } from '#fhir';
import { conversion } from '../../engine/conversion.js';
import { toArray } from '../../engine/values.js';
import { crossVersionExtension, type Item, itemsOf } from './extensions.js';
import { ABSENT, CHOICE, entryOf } from './terms.js';

const EXTENSIONS = ['extension', 'modifierExtension'];

/** How a resource, a backbone or a datatype differs in R4. The parts apply in the order in which they stand here. */
export interface Rule {
  /** A backbone's path in STU3, if it differed. */
  was?: string;
  /** R4's names by STU3's. `a.b` is a child of a backbone that does not repeat, and `a[x]` any type of a choice. */
  moved?: Record<string, string>;
  /** For each element, the codes that were only renamed. */
  codes?: Record<string, Record<string, string>>;
  /** For each element, R4's closest code to one that it lacks. The STU3 code is kept too. */
  nearest?: Record<string, Record<string, string>>;
  /** Makes the changes that the tables cannot express. */
  edit?: (draft: Draft) => void;
  /** The code systems of codes that became CodeableConcepts. */
  systems?: Record<string, string>;
  /** The values of elements that only R4 requires. */
  assumed?: Record<string, unknown>;
  /** The types of elements that become extensions, unless JSON tells them. A choice is listed as `a[x]`. */
  kept?: Record<string, string>;
  /** The `kept` elements that change the meaning of the rest. */
  modifiers?: string[];
}

/** A resource's rule is keyed by its STU3 name, and the other rules by their R4 name or path. */
export type Rules = Record<string, Rule>;

/** One STU3 object while its children get their R4 names. A primitive's `_name` goes wherever its value goes. */
export class Draft {
  readonly fields: JsonObject;
  /** Required elements that are to get a data-absent-reason. */
  readonly absent = new Set<string>();
  private readonly formerNames = new Map<string, string>();

  constructor(
    source: JsonObject,
    readonly path: string,
    private readonly rule: Rule = {},
  ) {
    this.fields = { ...source };
  }

  get names(): string[] {
    return [...new Set(Object.keys(this.fields).map((key) => key.replace(/^_/, '')))];
  }

  applyRule(): void {
    const { moved = {}, codes = {}, nearest = {}, edit, systems = {}, assumed = {} } = this.rule;
    for (const from in moved) if (from.includes('.')) this.flatten(from.slice(0, from.indexOf('.')));
    for (const [from, to] of Object.entries(moved)) this.move(from, to);
    for (const name in codes) {
      const code = entryOf(codes[name], this.fields[name]);
      if (code) this.fields[name] = code;
    }
    for (const name in nearest) {
      const code = entryOf(nearest[name], this.fields[name]);
      if (code) this.replace(name, code);
    }
    edit?.(this);
    for (const [name, system] of Object.entries(systems)) this.toConcept(name, system);
    for (const name in assumed) this.assume(name, assumed[name]);
  }

  has(name: string): boolean {
    return (this.fields[name] ?? this.fields[`_${name}`] ?? undefined) !== undefined;
  }

  /** How a choice is spelled here, such as `valueString` for `value`. */
  spelling(base: string): string | undefined {
    return this.names.find((name) => name.startsWith(base) && /^[A-Z]/.test(name.slice(base.length)));
  }

  take(name: string): Item[] {
    const items = itemsOf(this.fields, name);
    delete this.fields[name];
    delete this.fields[`_${name}`];
    return items;
  }

  /** Removes an element whose value R4 says in another way. Its own extensions have no such place. */
  consume(name: string): unknown {
    const value = this.fields[name];
    if (this.fields[`_${name}`]) this.keep(name);
    else this.take(name);
    return value;
  }

  add(name: string, ...values: unknown[]): void {
    if (values.length > 0) this.fields[name] = [...toArray(this.fields[name]), ...values];
  }

  move(from: string, to: string): void {
    if (from.endsWith(CHOICE)) {
      const base = from.slice(0, -CHOICE.length);
      const name = this.spelling(base);
      if (name) this.move(name, to.replace(CHOICE, name.slice(base.length)));
      return;
    }
    if (!this.has(from)) return;
    const value = this.fields[from];
    const extras = this.fields[`_${from}`];
    this.take(from);
    this.formerNames.set(to, this.formerNames.get(from) ?? from);
    const steps = to.split('.');
    const name = steps.pop() ?? to;
    let holder = this.fields;
    for (const step of steps) holder = holder[step] = { ...(holder[step] as JsonObject | undefined) };
    if (value !== undefined) holder[name] = name in holder ? [...toArray(holder[name]), ...toArray(value)] : value;
    if (extras !== undefined) holder[`_${name}`] = extras;
  }

  /** Turns an element, or some of its items, into HL7's cross-version extension. */
  keep(name: string, { items = this.take(name), type, isModifier }: Keeping = {}): void {
    const former = this.formerNames.get(name) ?? name;
    const types = type ? { [former]: type, ...this.rule.kept } : (this.rule.kept ?? {});
    const changesMeaning = isModifier ?? this.rule.modifiers?.includes(former);
    if (items.length === 0) return;
    const extensions = items.map((item) => crossVersionExtension(this.path, former, item, types));
    this.add(changesMeaning ? 'modifierExtension' : 'extension', ...extensions);
    const kind = changesMeaning ? 'a modifier extension' : 'an extension';
    conversion().warn(`${this.path}.${former} has no exact place in R4: it is kept as ${kind}.`);
  }

  /** Sets a code, and keeps the one that it displaces. */
  replace(name: string, code: string): void {
    this.keep(name, { type: 'code' });
    this.fields[name] = code;
  }

  assume(name: string, value: unknown): void {
    if (value === ABSENT ? this.has(name) : this.fields[name] !== undefined) return;
    if (value === ABSENT) this.absent.add(name);
    else {
      this.fields[name] = value;
      conversion().warn(`${this.path} lacks ${name}, which R4 requires: a value is assumed.`);
    }
  }

  /** Turns an STU3 flag into an R4 status. A record entered in error keeps its status, and the flag. */
  negate(flag: string, status: string, negation: unknown = true): void {
    const value = this.fields[flag];
    if (value === false) this.consume(flag);
    else if (value !== negation || this.fields.status === 'entered-in-error') this.keep(flag, { isModifier: true });
    else {
      // HL7's map keeps the one flag that is a code.
      if (value === true) this.consume(flag);
      else this.keep(flag);
      this.replace('status', status);
    }
  }

  /** Edits the backbones of an element ahead of their own rule, for what depends on their parent. */
  each(name: string, edit: (item: Draft, index: number) => void, path = `${this.path}.${name}`, rule?: Rule): void {
    if (this.fields[name] === undefined) return;
    this.fields[name] = toArray(this.fields[name]).map((item, index) => {
      if (!isJsonObject(item)) return item;
      const draft = new Draft(item, path, rule);
      edit(draft, index);
      return draft.fields;
    });
  }

  /** Makes this backbone into one of its children, as when R4 has a plain Reference in its place. */
  become(child: string): void {
    const inner = this.fields[child];
    if (!isJsonObject(inner)) return;
    this.take(child);
    for (const [key, value] of Object.entries(inner)) {
      if (key === 'extension') this.add(key, ...toArray(value));
      else {
        this.keep(key, key === 'identifier' ? { type: 'Identifier' } : {});
        this.fields[key] = value;
      }
    }
  }

  private toConcept(name: string, system: string): void {
    const [{ value: code, extras } = {}] = itemsOf(this.fields, name);
    if (typeof code !== 'string' && !extras) return;
    this.take(name);
    this.fields[name] = code ? { coding: [{ system, code, _code: extras }] } : extras;
  }

  /** Gives the children of a backbone that R4 dissolved names such as `requester.agent`. */
  flatten(name: string): void {
    const backbone = this.fields[name];
    if (!isJsonObject(backbone)) return;
    this.take(name);
    for (const [key, value] of Object.entries(backbone)) {
      if (EXTENSIONS.includes(key)) this.add(key, ...toArray(value));
      else this.fields[key.startsWith('_') ? `_${name}.${key.slice(1)}` : `${name}.${key}`] = value;
    }
  }
}

interface Keeping {
  items?: Item[];
  /** The type of an element that the rule does not list. */
  type?: string;
  isModifier?: boolean;
}
