import {
  CaptureTag,
  type Context,
  type Emitter,
  evalToken,
  Hash,
  type Liquid,
  type Parser,
  Tag,
  type TagToken,
  type Template,
  type TopLevelToken,
  TypeGuards,
  type ValueToken,
} from 'liquidjs';
import { isJsonObject, type JsonObject } from '#fhir';
import { JsonBuilder } from './output/json-builder.js';
import { CONVERTER_MARK } from './templates.js';
import { renderPartial } from './render.js';
import { Fragment, Inserted, Serialized, textOf } from './values.js';

type Steps = Generator<unknown, void>;

/** `{% include 'name' key: value %}`. Names are those of stored and built-in templates, never of files. */
class Include extends Tag {
  private readonly partial: ValueToken;
  private readonly variables: Hash;

  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid) {
    super(token, rest, liquid);
    this.readHead();
    this.partial = this.tokenizer.readValueOrThrow();
    this.variables = new Hash(this.tokenizer);
    // Liquid treats a name without a value as true, and DotLiquid ignores it.
    if (token.input.startsWith(CONVERTER_MARK))
      this.variables.hash = Object.fromEntries(Object.entries(this.variables.hash).filter(([, value]) => value));
  }

  protected readHead(): void {
    this.tokenizer.skipBlank();
  }

  *render(context: Context, emitter: Emitter): Steps {
    const name = textOf(yield evalToken(this.partial, context));
    const variables = (yield this.variables.render(context)) as object;
    renderPartial(name, variables, context, emitter, this.name === 'render');
  }
}

/** `{% evaluate id using 'name' key: value %}` assigns the trimmed output, or nil if there is none. */
class Evaluate extends Include {
  declare private variable: string;

  protected override readHead(): void {
    this.variable = this.tokenizer.readIdentifier().content;
    this.tokenizer.assert(this.tokenizer.readIdentifier().content === 'using', "write evaluate NAME using 'TEMPLATE'");
  }

  override *render(context: Context): Steps {
    const output = new Fragment();
    yield super.render(context, output);
    (context.bottom() as JsonObject)[this.variable] = output.buffer.trim() || null;
  }
}

class Capture extends CaptureTag {
  override *render(context: Context): Generator<unknown, void, string> {
    const output = new Fragment();
    yield this.liquid.renderer.renderTemplates(this.templates, context, output);
    (context.bottom() as JsonObject)[this.variable] = output;
  }
}

/** `{% mergeDiff object %}{ … }{% endmergeDiff %}` outputs the object with those properties in place of its own. */
class MergeDiff extends Tag {
  private readonly base: ValueToken;
  private readonly templates: Template[] = [];

  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid, parser: Parser) {
    super(token, rest, liquid);
    this.base = this.tokenizer.readValueOrThrow();
    for (let next = rest.shift(); next; next = rest.shift()) {
      if (TypeGuards.isTagToken(next) && next.name === 'endmergeDiff') return;
      this.templates.push(parser.parseToken(next, rest));
    }
    throw new Error('mergeDiff needs an endmergeDiff');
  }

  *render(context: Context, emitter: Emitter): Steps {
    const base: unknown = yield evalToken(this.base, context);
    if (base === undefined || base === null) return;
    const builder = new JsonBuilder();
    yield this.liquid.renderer.renderTemplates(this.templates, context, builder);
    const diff = builder.finish() ?? {};
    if (!isJsonObject(base) || !isJsonObject(diff)) throw new Error('mergeDiff needs two JSON objects.');
    const merged = { ...base };
    for (const [key, value] of Object.entries(diff)) {
      const stem = key.endsWith('[x]') && key.slice(0, -3);
      const name = stem ? Object.keys(base).find((own) => own.startsWith(stem)) : key;
      if (name) merged[name] = value;
    }
    emitter.write(new Inserted(new Serialized(merged)));
  }
}

/** Takes the place of the Liquid tags that would read files. */
class Unavailable extends Tag {
  constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid) {
    super(token, rest, liquid);
    throw new Error(`tag "${token.name}" not found`);
  }

  render(): void {
    // This is never reached, as a template with the tag does not parse.
  }
}

export const TAGS = {
  include: Include,
  render: Include,
  evaluate: Evaluate,
  capture: Capture,
  mergeDiff: MergeDiff,
  layout: Unavailable,
  block: Unavailable,
};
