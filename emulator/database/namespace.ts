import { decodeJwt } from 'jose/jwt/decode';
import { type Query, select } from '../../rules/engine/query.ts';
import { type Rules, type User, type Verdict, identifyClaims } from '../../rules/engine/rules.ts';
import type { Change } from '../../rules/engine/snapshot.ts';
import {
  type Path,
  Refusal,
  type Tree,
  at,
  fromJson,
  hashOf,
  put,
  startsWith,
  toJson,
  toPath,
} from '../../rules/engine/tree.ts';

/** The Admin SDK is the owner, whom no rule binds. */
export type Caller = User | 'owner';

export interface Listener {
  path: Path;
  onChange(changes: Change[]): void;
}

/** As in Firebase's emulators, a token's signature is not checked. */
export function identify(token: string | undefined): Caller {
  if (!token) return null;
  if (token === 'owner') return 'owner';
  try {
    return identifyClaims(decodeJwt(token));
  } catch {
    throw new Refusal('invalid_token', 'The token is not a JWT.');
  }
}

/** One database: its data, its rules and its listeners. */
export class Namespace {
  readonly listeners = new Set<Listener>();
  readonly #log: (line: string) => void;
  #tree: Tree = null;
  rules: Rules;
  beforeWrite?: (tree: Tree, changes: Change[]) => void;

  constructor(rules: Rules, log: (line: string) => void) {
    this.rules = rules;
    this.#log = log;
  }

  #enforce(verdict: Verdict, action: string, caller: User, path: Path): void {
    if (verdict.allowed) return;
    const where = path.join('/').replace(/([\da-f]{8})-[\da-f-]{27}/gi, '$1…');
    this.#log(
      `Denied ${action} of /${where} to ${caller ? `user ${caller.uid}` : 'a signed-out client'}: ${verdict.reason}.`,
    );
    throw new Refusal('permission_denied', 'Permission denied');
  }

  setRules(rules: Rules): void {
    this.rules = rules;
    for (const listener of this.listeners) listener.onChange([]);
  }

  checkRead(caller: Caller, path: Path, query?: Query): void {
    if (caller !== 'owner') this.#enforce(this.rules.read(this.#tree, caller, path, query), 'read', caller, path);
  }

  value = (path: Path, query?: Query): unknown => toJson(select(at(this.#tree, path), query));

  /** A single read. Production answers an ordered one only from an index. */
  get(caller: Caller, path: Path, query?: Query): unknown {
    this.checkRead(caller, path, query);
    if (query?.i && query.i !== '.key' && !this.rules.isIndexed(path, query.i)) {
      throw new Refusal(
        'invalid',
        `Index not defined, add ".indexOn": "${query.i}", for path "/${path.join('/')}", to the rules`,
      );
    }
    return this.value(path, query);
  }

  /** Writes each value at its path below `base`, all or none. With `hash`, only if `base` still holds that value. */
  write(caller: Caller, base: Path, values: Record<string, unknown>, hash?: string): void {
    const now = Date.now();
    const changes = Object.entries(values).map(([below, json]): Change => {
      const path = [...base, ...toPath(below)];
      return [path, fromJson(json, at(this.#tree, path), now)];
    });
    if (hash !== undefined && hash !== hashOf(at(this.#tree, base)))
      throw new Refusal('datastale', 'Transaction hash does not match');
    if (caller !== 'owner') this.#enforce(this.rules.write(this.#tree, caller, changes, now), 'write', caller, base);
    this.beforeWrite?.(this.#tree, changes);
    for (const [path, value] of changes) this.#tree = put(this.#tree, path, value);
    for (const listener of this.listeners) {
      listener.onChange(changes.filter(([path]) => startsWith(path, listener.path) || startsWith(listener.path, path)));
    }
  }
}
