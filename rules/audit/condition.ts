// One condition of a rule: a part with no &&, || or ! around it. Sample callers decide it only where any caller of
// their kind would get the same answer.
import type { Expression } from 'targaryen/lib/parser/index.js';
import { LITERAL, normalizeExpression } from '../engine/syntax.ts';
import { UID } from './callers.ts';
import { type Request, byRequest } from './request.ts';
import { UNKNOWN, variablesFor } from './variables.ts';

export interface Condition {
  /** What it turns on, as the file spells it. */
  subject: string;
  wildcards: string[];
  isAboutUser: boolean;
  /** For a comparison of `now` with a fixed time: that comparison, with the date. */
  dated?: string;
  /** It asks whether a value equals a part of `auth`. For a visitor that part is null, as a missing value is. */
  matchesMissing: boolean;
  outcome(request: Request): boolean | 'unknown' | 'error';
}

const OWN_ID = String.raw`auth\.(?:uid|token\.sub|token\.user_id)`;
const IS_OWNER = new RegExp(String.raw`^(${OWN_ID}[!=]==?\$\w+|\$\w+[!=]==?${OWN_ID})$`);
/** What has one value here, and any value for real. */
const SAMPLED = new RegExp(String.raw`${OWN_ID}|\$\w|\b(now|deviceId)\b`);
const FIXED_TIME = /^(now[<>]=?[\d.e+*-]+|[\d.e+*-]+[<>]=?now)$/;
/** No sample is null, and no provider has these names. */
const NO_SAMPLE: unknown[] = [null, 'anonymous', 'custom'];

const isAuthValue = ({ original }: Expression) => /^auth[\w.'"[\]]+$/.test(original);
const isStoredValue = ({ original }: Expression) => /\.val\(\s*\)$/.test(original);

function subjectOf(node: Expression, sides: Expression[]): string {
  const named = sides.filter(({ astNode, original }) => astNode.type !== 'Literal' && original !== 'auth.uid');
  return (named.length === 1 ? named : [node]).map(({ original }) => original.replace(/\s+/g, ' ')).join();
}

function dateIn({ left, operator, right }: Expression): string {
  const show = (side: Expression) =>
    side.original === 'now' ? 'now' : (new Date(Number(side.evaluate({}))).toJSON()?.replace(/:..\..*/, 'Z') ?? '∞');
  return `${show(left)} ${operator} ${show(right)}`;
}

export function compileCondition(node: Expression, domains: string[]): Condition {
  const text = normalizeExpression(node.original).replace(/\[['"](\w+)['"]\]/g, '.$1');
  const names = text.replace(LITERAL, '');
  const code = names.replace(/[()]/g, '');
  const words = (text.match(LITERAL)?.join(' ') ?? '').match(/[\w-]+/g) ?? [];
  const wildcards = [...new Set(names.match(/\$[\p{ID_Continue}$]*/gu))];
  const sides = node.astNode.type === 'BinaryExpression' ? [node.left, node.right] : [];
  const isEquality = /^[!=]=/.test(node.operator ?? '');
  const isAboutUser = /\bauth\b/.test(names);
  const isDated = FIXED_TIME.test(code);

  /** Whether the sample address stands for its whole domain: the test names only allowed domains, and tells them apart. */
  function isDomainTest(valueAt: (domain: string) => unknown): boolean {
    const labels = domains.flatMap((domain) => domain.split('.'));
    if (words.some((word) => !labels.includes(word.toLowerCase()))) return false;
    return domains.some((domain) => valueAt(domain) !== valueAt('elsewhere.invalid'));
  }

  function decide(request: Request): boolean | 'unknown' {
    let readsAny = false;
    const onAny = () => {
      readsAny = true;
    };
    const evaluate = (part: Expression, { token } = request) =>
      part.evaluate(variablesFor({ ...request, token }, wildcards, onAny));
    const value = evaluate(node) === true;
    const neverEqual = readsAny ? NO_SAMPLE : [null];
    if (isDated || (isEquality && sides.some((side) => neverEqual.includes(evaluate(side))))) return value;
    // `root` has answered only if it knows.
    if (IS_OWNER.test(code) || /\broot\./.test(names)) return value;
    if (readsAny || SAMPLED.test(names)) return 'unknown';
    const { token } = request;
    if (!token?.email || !/\bemail\b/.test(names)) return value;
    return isDomainTest((at) => evaluate(node, { token: { ...token, email: `${UID}@${at}` } })) ? value : 'unknown';
  }

  const outcome = byRequest(wildcards, (request) => {
    try {
      return decide(request);
    } catch (error) {
      return error === UNKNOWN ? 'unknown' : 'error';
    }
  });

  return {
    subject: subjectOf(node, sides),
    wildcards,
    isAboutUser,
    dated: isDated ? dateIn(node) : undefined,
    matchesMissing: Boolean(node.operator?.startsWith('==')) && sides.some(isAuthValue) && sides.some(isStoredValue),
    outcome: (request) => outcome(isAboutUser ? request : { ...request, token: null }),
  };
}
