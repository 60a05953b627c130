declare module 'targaryen' {
  export interface Result {
    allowed: boolean;
    logs: { path: string; kind?: 'read' | 'write' | 'validate'; value?: unknown; error?: Error }[];
  }
  export interface Ruleset {
    tryRead(path: string, data: object, options: { now: number; query?: object }): Result;
    tryWrite(path: string, data: object, newData: object): Result;
  }
  const targaryen: { ruleset(definition: unknown): Ruleset };
  export default targaryen;
}

declare module 'targaryen/lib/parser/string-methods.js' {
  const methods: { endsWith(text: string, end: unknown): boolean };
  export default methods;
}

declare module 'targaryen/lib/parser/index.js' {
  /** A part of a rule. Each has the fields of its `astNode.type`. */
  export interface Expression {
    astNode: { type: string };
    original: string;
    operator?: string;
    expression: Expression;
    left: Expression;
    right: Expression;
    argument: Expression;
    test: Expression;
    consequent: Expression;
    alternate: Expression;
    evaluate(variables: object): unknown;
  }
  const parser: { parse(rule: string, wildcards: string[], isWrite: boolean): { root: Expression } };
  export default parser;
}

declare module 'targaryen/lib/parser/regexp/index.js' {
  const patterns: { from(source: string, flags: string): RegExp };
  export default patterns;
}
