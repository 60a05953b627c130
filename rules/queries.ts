// A rule may grant a read only to some queries. These are guesses at them, made from the rule's own conditions.
import type { Query } from './engine/query.ts';
import type { Rules } from './engine/rules.ts';

/** A rule that none of them satisfies is still reported, as unchecked. */
const MAX_QUERIES = 40;

/** What one condition asks of a query. `step` moves a number, for a condition with < or >. */
function partFor(condition: string, uid: string, step: number): Query {
  const [, , word] = /(['"])(.*?)\1/.exec(condition) ?? [];
  const [digits] = /\b\d+\b/.exec(condition) ?? [];
  const number = (/\bnow\b/.test(condition) ? Date.now() : Number(digits ?? 1)) + step;
  const value = word ?? (/\bauth\b/.test(condition) ? uid : /\btrue\b/.test(condition) || number);
  const parts: Record<string, Query> = {
    orderByKey: { i: '.key' },
    orderByValue: { i: '.value' },
    orderByChild: { i: word ?? 'any' },
    equalTo: { sp: value, ep: value },
    startAt: { sp: value },
    endAt: { ep: value },
    limitToFirst: { l: number, vf: 'l' },
    limitToLast: { l: number, vf: 'r' },
  };
  return parts[/\bquery\W+(\w+)/.exec(condition)?.[1] ?? ''] ?? {};
}

export function queriesFor(rules: Rules, uid = ''): Query[] {
  const alternatives = rules
    .grants(['.read'])
    .filter(({ path: [key = 'desktopAuth'] }) => key === 'desktopAuth')
    .flatMap(({ expression }) => [expression, ...expression.split('||')])
    .filter((alternative) => /\bquery\b/.test(alternative))
    .slice(0, MAX_QUERIES);
  const queries = [0, -1, 1].flatMap((step) =>
    alternatives.map((alternative): Query =>
      Object.assign({}, ...alternative.split(/&&|\|\|/).map((condition) => partFor(condition, uid, step))),
    ),
  );
  return [...new Map(queries.map((query) => [JSON.stringify(query), query])).values()].slice(0, MAX_QUERIES);
}
