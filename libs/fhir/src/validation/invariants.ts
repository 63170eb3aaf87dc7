import type { Constraint } from '../definitions/model.js';
import { compileExpression } from '../fhirpath/compile.js';
import { engineTest } from '../fhirpath/engine.js';
import type { Node, Scope } from '../fhirpath/node.js';
import { truthOf, Unsupported } from '../fhirpath/operations.js';
import type { JsonObject } from '../resource.js';
import type { IssueList } from './issue-list.js';
import { ADVICE, PLAIN_EXPRESSIONS, PLAIN_INVARIANTS } from './plain-invariants.js';

type Test = (node: Node, scope: Scope) => boolean | undefined;

const tests = new WeakMap<Constraint, Test>();

function expressionTest(expression: string): Test {
  const compiled = compileExpression(expression);
  const engine = engineTest(expression);
  if (!compiled) return engine;
  return (node, scope) => {
    try {
      const self = [node];
      return truthOf(compiled(self, self, scope));
    } catch (error) {
      if (error instanceof Unsupported) return engine(node, scope);
      throw error;
    }
  };
}

function testOf({ key, expression }: Constraint, origin: 'core' | 'profile'): Test {
  if (origin === 'profile') return PLAIN_EXPRESSIONS.get(expression) ?? expressionTest(expression);
  const plain = PLAIN_INVARIANTS.get(key);
  if (plain) return ({ value }, scope) => plain(value as JsonObject, scope);
  // Several of R4's invariants evaluate to empty when an optional element is absent.
  const test = expressionTest(expression);
  return (node, scope) => test(node, scope) ?? true;
}

export function checkInvariant(
  constraint: Constraint,
  origin: 'core' | 'profile',
  node: Node,
  scope: Scope,
  issues: IssueList,
): void {
  let test = tests.get(constraint);
  if (!test) tests.set(constraint, (test = testOf(constraint, origin)));
  try {
    if (!test(node, scope))
      issues.error('invariant', `${constraint.key}: ${constraint.human}${ADVICE.get(constraint.key) ?? ''}`);
  } catch {
    issues.warning('not-supported', `${constraint.key} was not checked: its expression cannot be evaluated here`);
  }
}
