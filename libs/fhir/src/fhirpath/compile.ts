import { UCUM } from '../units.js';
import { childrenOf, isOfType, type Node } from './node.js';
import {
  type Evaluate,
  fromTruth,
  functionOf,
  OPERATORS,
  TYPE_OPERATOR_PRECEDENCE,
  Unsupported,
} from './operations.js';

const TOKEN = /'(?:[^'\\]|\\.)*'|[%$]?[A-Za-z_]\w*|\d+(?:\.\d+)?|[!<>]=|\S/g;
const NAME = /^[A-Za-z_]/;

/** Invariants say `is Boolean` or `is DateTime` of FHIR's own primitives. */
const SYSTEM_TYPES = ['Boolean', 'String', 'Integer', 'Decimal', 'Date', 'DateTime', 'Time'];

/** Compiles common FHIRPath to closures, which are far faster than the engine. Returns undefined for the rest. */
export function compileExpression(expression: string): Evaluate | undefined {
  try {
    return new Parser(expression).whole();
  } catch {
    return undefined;
  }
}

function constant(value: unknown, type: string): Evaluate {
  const nodes = [{ value, type }];
  return () => nodes;
}

function unescaped(literal: string): string {
  return literal.replace(/\\(.)/g, (_, character: string) => {
    if (/\w/.test(character)) throw new Unsupported();
    return character;
  });
}

function chain(first: Evaluate, next: Evaluate): Evaluate {
  return (focus, self, scope) => next(first(focus, self, scope), self, scope);
}

function member(name: string): Evaluate {
  if (/^[A-Z]/.test(name)) return (focus) => focus.filter((node) => isOfType(node, name));
  return (focus) => {
    const found: Node[] = [];
    for (const node of focus) childrenOf(node, name, found);
    return found;
  };
}

class Parser {
  private readonly tokens: string[];
  private at = 0;

  constructor(expression: string) {
    this.tokens = expression.match(TOKEN) ?? [];
  }

  whole(): Evaluate {
    const evaluate = this.expression(0);
    if (this.at < this.tokens.length) throw new Unsupported();
    return evaluate;
  }

  private next(): string {
    return this.tokens[this.at++] ?? '';
  }

  private take(token: string): boolean {
    if (this.tokens[this.at] !== token) return false;
    this.at++;
    return true;
  }

  private closed(evaluate: Evaluate): Evaluate {
    if (!this.take(')')) throw new Unsupported();
    return evaluate;
  }

  private expression(above: number): Evaluate {
    let left = this.term();
    while (this.take('.')) left = chain(left, this.invocation(this.next()));
    for (;;) {
      const token = this.tokens[this.at] ?? '';
      const [precedence, operator] = OPERATORS.get(token) ?? [0];
      if ((token === 'is' || token === 'as') && TYPE_OPERATOR_PRECEDENCE > above) {
        left = chain(left, this.typeTest(this.next()));
      } else if (operator && precedence > above) {
        this.at++;
        left = operator(left, this.expression(precedence));
      } else return left;
    }
  }

  private term(): Evaluate {
    const token = this.next();
    if (token === '(') return this.closed(this.expression(0));
    if (token.length > 1 && token.startsWith("'")) return constant(unescaped(token.slice(1, -1)), 'string');
    if (/^\d/.test(token)) return constant(Number(token), 'decimal');
    if (token === 'true' || token === 'false') return constant(token === 'true', 'boolean');
    if (token === '%ucum') return constant(UCUM, 'string');
    if (token === '%resource')
      return (_, __, { resource }) => [{ value: resource, type: String(resource.resourceType) }];
    if (token === '$this') return (_, self) => self;
    return this.invocation(token);
  }

  private invocation(name: string): Evaluate {
    if (!NAME.test(name)) throw new Unsupported();
    if (!this.take('(')) return member(name);
    if (name === 'is' || name === 'as' || name === 'ofType') return this.closed(this.typeTest(name));
    const parameters: Evaluate[] = [];
    if (this.tokens[this.at] !== ')') {
      do parameters.push(this.expression(0));
      while (this.take(','));
    }
    const evaluate = functionOf(name, parameters);
    if (!evaluate) throw new Unsupported();
    return this.closed(evaluate);
  }

  private typeTest(operator: string): Evaluate {
    const name = this.next();
    if (!NAME.test(name)) throw new Unsupported();
    const type = SYSTEM_TYPES.includes(name) ? name.charAt(0).toLowerCase() + name.slice(1) : name;
    if (operator === 'is') return ([node]) => fromTruth(node && isOfType(node, type));
    return (focus) => focus.filter((node) => isOfType(node, type));
  }
}
