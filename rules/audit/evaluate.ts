// Turns a rule and a caller into a formula over the conditions that cannot be known.
import parser, { type Expression } from 'targaryen/lib/parser/index.js';
import type { Grant } from '../engine/rules.ts';
import { type Condition, compileCondition } from './condition.ts';
import type { Formula, Logic } from './logic.ts';
import { type Request, byRequest } from './request.ts';

export interface Rule extends Grant {
  conditions: Condition[];
  /** Those that its conditions name. */
  wildcards: string[];
  holds(request: Request): Formula;
  /** When it holds for a visitor, if each value that it compares with the caller is stored. */
  holdsWhereStored(): Formula;
}

/** When a part is true, and when it is false. With an error it is neither, and as in Firebase the whole rule fails. */
type Truth = [isTrue: Formula, isFalse: Formula];
type Part = (request: Request, allStored: boolean) => Truth;

export function createCompiler(logic: Logic, domains: string[]) {
  /** By the numbers that formulas use. Each has two, as a user's answer may differ from a visitor's. */
  const numbered: Condition[] = [];
  const bySource = new Map<string, Condition>();

  function leaf(condition: Condition): Part {
    const number = numbered.push(condition, condition) - 2;
    return (request, allStored) => {
      const outcome = allStored && condition.matchesMissing ? false : condition.outcome(request);
      if (outcome !== 'unknown') return [outcome === true, outcome === false];
      const unknown = logic.unknown(number + Number(condition.isAboutUser && request.token !== null));
      return [unknown, logic.without(true, unknown)];
    };
  }

  /** The part `test ? yes : no`. A side that cannot be reached is not evaluated. */
  const choice =
    (test: Part, yes: Part, no: Part): Part =>
    (request, allStored) => {
      const [isTrue, isFalse] = test(request, allStored);
      const ifTrue = isTrue && yes(request, allStored);
      const ifFalse = isFalse && no(request, allStored);
      const gives = (at: 0 | 1) =>
        logic.or(
          logic.choose(isTrue, ifTrue && ifTrue[at], false),
          logic.choose(isFalse, ifFalse && ifFalse[at], false),
        );
      return [gives(0), gives(1)];
    };
  const TRUE: Part = () => [true, false];
  const FALSE: Part = () => [false, true];

  function compile(grant: Grant): Rule {
    const leaves = new Map<Condition, Part>();
    function partOf(node: Expression): Part {
      const { astNode, operator, original } = node;
      if (operator === '&&') return choice(partOf(node.left), partOf(node.right), FALSE);
      if (operator === '||') return choice(partOf(node.left), TRUE, partOf(node.right));
      if (operator === '!') return choice(partOf(node.argument), FALSE, TRUE);
      if (astNode.type === 'ConditionalExpression')
        return choice(partOf(node.test), partOf(node.consequent), partOf(node.alternate));
      const condition = bySource.get(original) ?? compileCondition(node, domains);
      const part = leaves.get(condition) ?? leaf(condition);
      bySource.set(original, condition);
      leaves.set(condition, part);
      return part;
    }

    const inScope = grant.path.filter((key) => key.startsWith('$'));
    const whole = partOf(parser.parse(grant.source, inScope, grant.kind !== '.read').root.expression);
    const conditions = [...leaves.keys()];
    const wildcards = [...new Set(conditions.flatMap((condition) => condition.wildcards))];
    return {
      ...grant,
      conditions,
      wildcards,
      holds: byRequest(wildcards, (request) => whole(request, false)[0]),
      holdsWhereStored: () => whole({ token: null }, true)[0],
    };
  }

  return { compile, subjectOf: (number: number): string => numbered[number]?.subject ?? '' };
}
