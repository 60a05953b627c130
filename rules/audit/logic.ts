// Formulas over conditions that cannot be known, as reduced binary decision diagrams. One that always or never holds
// is plain `true` or `false`, however it was written.

export type Formula = boolean | Branch;

interface Branch {
  id: number;
  /** The condition that is asked. Those with higher numbers are asked first. */
  condition: number;
  yes: Formula;
  no: Formula;
}

/** Thrown when the steps that were allowed are used up. */
export class GaveUp extends Error {}

const idOf = (formula: Formula) => (typeof formula === 'boolean' ? formula : formula.id);
const firstOf = (formula: Formula) => (typeof formula === 'boolean' ? -1 : formula.condition);

export class Logic {
  /** Some formulas grow exponentially, so the caller says how much work is left. */
  stepsLeft = 0;
  readonly #branches = new Map<string, Branch>();
  readonly #results = new Map<string, Formula>();

  #branch(condition: number, yes: Formula, no: Formula): Formula {
    if (yes === no) return yes;
    const key = `${condition} ${idOf(yes)} ${idOf(no)}`;
    const branch = this.#branches.get(key) ?? { id: this.#branches.size, condition, yes, no };
    this.#branches.set(key, branch);
    return branch;
  }

  /** The formula of `test ? yes : no`. */
  choose(test: Formula, yes: Formula, no: Formula): Formula {
    if (typeof test === 'boolean') return test ? yes : no;
    if (yes === no) return yes;
    if (yes === true && no === false) return test;
    const key = `${test.id} ${idOf(yes)} ${idOf(no)}`;
    const known = this.#results.get(key);
    if (known !== undefined) return known;
    if (--this.stepsLeft < 0) throw new GaveUp();
    const first = Math.max(test.condition, firstOf(yes), firstOf(no));
    const given = (formula: Formula, answer: 'yes' | 'no') =>
      firstOf(formula) === first ? (formula as Branch)[answer] : formula;
    const result = this.#branch(
      first,
      this.choose(given(test, 'yes'), given(yes, 'yes'), given(no, 'yes')),
      this.choose(given(test, 'no'), given(yes, 'no'), given(no, 'no')),
    );
    this.#results.set(key, result);
    return result;
  }

  unknown = (condition: number): Formula => this.#branch(condition, true, false);
  or = (a: Formula, b: Formula): Formula => this.choose(a, true, b);
  /** The formula of `a && !b`. */
  without = (a: Formula, b: Formula): Formula => a && this.choose(b, false, a);
}

/** Up to `max` of the conditions that a formula turns on. */
export function conditionsOf(formula: Formula, max: number): number[] {
  const seen = new Set([formula]);
  for (const each of seen) if (typeof each === 'object' && seen.size < max) seen.add(each.yes).add(each.no);
  return [...new Set([...seen].map(firstOf))].filter((condition) => condition >= 0);
}
