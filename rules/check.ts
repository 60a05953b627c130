import { CALLERS, CASES, type Case, INDEXED, sampleData } from './cases.ts';
import type { Query } from './engine/query.ts';
import { type Rules, type User, type Verdict, identifyClaims } from './engine/rules.ts';
import { fromJson, toPath } from './engine/tree.ts';
import { queriesFor } from './queries.ts';

export interface Finding {
  what: string;
  /** Who should be allowed, in a word or two. */
  expected: string;
  /** Empty when the rules do as they must. Each names the rule responsible. */
  faults: string[];
  /** The rules deny an optional request. */
  isLacking?: boolean;
}

function describeCallers(callers: string[]): string {
  const everyone = Object.keys(CALLERS).length;
  if (callers.length === everyone) return 'anyone';
  if (callers.length === everyone - 1 && !callers.includes('signed out')) return 'any user';
  return callers.join(', ');
}

/** Tries every case as every caller, in memory. */
export function checkRules(rules: Rules, cases: Case[] = CASES): Finding[] {
  const now = Date.now();
  const tree = fromJson(sampleData(now));
  const queries = new Map(Object.values(CALLERS).map((claims) => [claims?.sub, queriesFor(rules, claims?.sub)]));

  function attempt({ path, value }: Case, user: User, mustAllow: boolean): Verdict {
    if (value !== undefined) return rules.write(tree, user, [[toPath(path), fromJson(value, null, now)]], now);
    const read = (query?: Query) => rules.read(tree, user, toPath(path), query);
    const plain = read();
    if (mustAllow || plain.allowed) return plain;
    const query = queries.get(user?.uid)?.find((candidate) => read(candidate).allowed);
    return query ? read(query) : plain;
  }

  function run(request: Case): Finding {
    const { what, allowed, isOptional } = request;
    const wronged = new Map<string, string[]>();
    let isLacking = false;
    for (const [caller, claims] of Object.entries(CALLERS)) {
      const mustAllow = (allowed as string[]).includes(caller);
      const verdict = attempt(request, claims && identifyClaims(claims), mustAllow);
      if (verdict.allowed === mustAllow) continue;
      if (mustAllow && isOptional) {
        isLacking = true;
        continue;
      }
      const fault = `${verdict.allowed ? 'allowed' : 'denied'}, as ${verdict.reason}`;
      wronged.set(fault, [...(wronged.get(fault) ?? []), caller]);
    }
    return {
      what,
      expected: describeCallers(allowed) || 'nobody',
      faults: [...wronged].map(([fault, callers]) => `${fault}, for ${describeCallers(callers)}`),
      ...(isLacking && { isLacking }),
    };
  }

  const indexes = INDEXED.map((path) => ({
    what: `sweep ${path}`,
    expected: 'the function',
    faults: rules.isIndexed(toPath(path), 'expiresAt') ? [] : [`/${path} lacks ".indexOn": "expiresAt"`],
  }));
  return [...cases.map(run), ...indexes];
}
