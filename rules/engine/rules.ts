import type { Node } from 'jsonc-parser';
import targaryen, { type Result } from 'targaryen';
import { childOf, entriesOf, position, positionsIn, valueOf } from '../../project/json.ts';
import { UserError } from '../../project/text-file.ts';
import './corrections.ts';
import type { Query } from './query.ts';
import { type Change, Snapshot } from './snapshot.ts';
import { TOO_DEEP, normalizeExpression, parseRulesFile } from './syntax.ts';
import { type Path, type Tree, splitPath } from './tree.ts';

/** The `auth` variable of a rule. */
export type User = { uid: string; provider?: string; token: object } | null;

export const identifyClaims = (token: { sub?: string; firebase?: { sign_in_provider?: string } }): User => ({
  uid: String(token.sub),
  provider: token.firebase?.sign_in_provider?.replace(/\.com$/, ''),
  token,
});

export interface Verdict {
  allowed: boolean;
  /** The rules responsible, with their place in the file. */
  reason: string;
}

/** A `.read` or `.write` rule that is not plainly false. */
export interface Grant {
  /** As the file spells it, with wildcards. */
  path: Path;
  kind: string;
  /** As it is written. */
  source: string;
  /** Without comments and spaces. */
  expression: string;
  /** Its path, file and line. */
  place: string;
}

export interface Rules {
  text: string;
  read(tree: Tree, user: User, path: Path, query?: Query): Verdict;
  write(tree: Tree, user: User, changes: Change[], now: number): Verdict;
  isIndexed(path: Path, child: string): boolean;
  hasKey(key: string): boolean;
  /** With `kinds`, the rules of those kinds instead. */
  grants(kinds?: string[]): Grant[];
}

/** Targaryen does not say where an expression is wrong, so each is tried alone. */
function findFault(node: Node, wrap: (rules: object) => object): Node | undefined {
  for (const [key, child] of entriesOf(node)) {
    const isRule = key.startsWith('.') || child.type !== 'object';
    try {
      targaryen.ruleset(wrap({ [key]: isRule ? valueOf(child) : {} }));
    } catch {
      return child;
    }
    const fault = isRule ? undefined : findFault(child, (rules) => wrap({ [key]: rules }));
    if (fault) return fault;
  }
  return undefined;
}

function orderOf(index?: string): object {
  if (index === '.key') return { orderByKey: true };
  if (index === '.value') return { orderByValue: true };
  return index ? { orderByChild: index } : {};
}

/** The `query` variable of a rule. */
const ruleQuery = ({ i, sp, ep, l, vf }: Query = {}) => ({
  ...orderOf(i),
  ...(sp !== undefined && sp === ep
    ? { equalTo: sp }
    : { ...(sp !== undefined && { startAt: sp }), ...(ep !== undefined && { endAt: ep }) }),
  ...(l && { [vf === 'r' ? 'limitToLast' : 'limitToFirst']: l }),
});

function compile(file: Node, text: string, name: string) {
  try {
    return targaryen.ruleset(valueOf(file));
  } catch (error) {
    const fault = findFault(childOf(file, 'rules') ?? file, (rules) => ({ rules })) ?? file;
    const message = (error as Error).message
      .replace(/\.$/, '')
      .replace(/^Line (\d+):/, 'In line $1 of this expression:');
    const problem = error instanceof RangeError ? TOO_DEEP : `${message}. Correct the rule there.`;
    throw new UserError(`${name}:${position(text, fault.offset)}: ${problem}`);
  }
}

export function parseRules(text: string, name: string): Rules {
  const file = parseRulesFile(text, name);
  const ruleset = compile(file, text, name);
  const positionOf = positionsIn(text);
  let allGrants: Grant[] | undefined;

  /** The rule of a kind that governs a path, and the path as the file spells it. */
  function locate(path: Path, kind: string): { node?: Node; label: string } {
    let node = childOf(file, 'rules');
    let label = '';
    for (const key of path) {
      const entries = entriesOf(node);
      const found = entries.find(([other]) => other === key) ?? entries.find(([other]) => other.startsWith('$'));
      node = found?.[1];
      label += `/${found?.[0]}`;
    }
    return { node: childOf(node, kind), label: `${label}/${kind}` };
  }

  const grantsIn = (node: Node | undefined, path: Path): Grant[] =>
    entriesOf(node).flatMap(([key, child]) => {
      if (!key.startsWith('.')) return grantsIn(child, [...path, key]);
      const expression = normalizeExpression(child.value);
      const place = `/${[...path, key].join('/')} (${name}:${positionOf(child.offset)})`;
      return expression === 'false' ? [] : { path, kind: key, source: String(child.value), expression, place };
    });

  function verdict({ allowed, logs }: Result, kind: string): Verdict {
    const tried = logs.filter((log) => log.kind);
    const granted = tried.filter((log) => log.kind === kind && log.value === true);
    const culprits = allowed
      ? granted
      : tried.filter((log) => log.value !== true && log.kind === (granted.length ? 'validate' : kind));
    return {
      allowed,
      get reason() {
        const describe = (log: (typeof tried)[number]) => {
          const { node, label } = locate(splitPath(log.path), `.${log.kind}`);
          return `${label} (${name}:${positionOf(node?.offset ?? 0)}) is ${allowed}`;
        };
        return culprits.map(describe).join(', and ') || `no .${kind} rule grants it`;
      },
    };
  }

  const view = (root: Snapshot, auth: User, timestamp?: number) => {
    function walk(parent: Snapshot, visit: (child: Snapshot) => boolean): void {
      for (const child of parent.children()) {
        const isDone = visit(child);
        if (!isDone) walk(child, visit);
      }
    }
    return {
      auth,
      timestamp,
      snapshot: root.child,
      walk: (path: string, visit: () => boolean) => walk(root.child(path), visit),
    };
  };

  return {
    text,
    read: (tree, user, path, query) =>
      verdict(
        ruleset.tryRead(path.join('/'), view(new Snapshot(tree), user), { now: Date.now(), query: ruleQuery(query) }),
        'read',
      ),
    write(tree, user, changes, now) {
      const before = view(new Snapshot(tree), user);
      const after = view(new Snapshot(tree, changes), user, now);
      const verdicts = changes.map(([path]) => verdict(ruleset.tryWrite(path.join('/'), before, after), 'write'));
      return verdicts.find(({ allowed }) => !allowed) ?? verdicts[0] ?? { allowed: true, reason: 'nothing changes' };
    },
    hasKey: (key) => Boolean(childOf(childOf(file, 'rules'), key)),
    grants(kinds = ['.read', '.write']) {
      allGrants ??= grantsIn(childOf(file, 'rules'), []);
      return allGrants.filter(({ kind }) => kinds.includes(kind));
    },
    isIndexed(path, child) {
      const { node } = locate(path, '.indexOn');
      return Boolean(node && [valueOf(node)].flat().includes(child));
    },
  };
}
