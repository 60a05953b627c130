import { type Node, type ParseError, getNodeValue, parseTree, printParseErrorCode } from 'jsonc-parser';
import { UserError, readText } from './text-file.ts';

/** Gives the line and column of offsets in a text. */
export function positionsIn(text: string): (offset: number) => string {
  const starts = [0, ...Array.from(text.matchAll(/\r\n|\r|\n/g), (found) => found.index + found[0].length)];
  return (offset) => {
    let [line, beyond] = [0, starts.length];
    while (beyond - line > 1) {
      const middle = (line + beyond) >> 1;
      if ((starts[middle] as number) <= offset) line = middle;
      else beyond = middle;
    }
    return `${line + 1}:${offset - (starts[line] as number) + 1}`;
  };
}

export const position = (text: string, offset: number): string => positionsIn(text)(offset);

/** Firebase stores data at most 32 levels deep. */
const MAX_DEPTH = 100;
const COMMENT_OR_STRING = /\/\/[^\r\n]*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"/g;

/** The offset of the first bracket that is over `MAX_DEPTH` levels deep, outside what `skipped` matches. */
export function findTooDeep(text: string, skipped: RegExp): number | undefined {
  let depth = 0;
  for (const { 0: found, index } of text.matchAll(new RegExp(`${skipped.source}|[()[\\]{}]`, 'g'))) {
    if (found.length === 1) depth += '([{'.includes(found) ? 1 : -1;
    if (depth > MAX_DEPTH) return index;
  }
  return undefined;
}

/** A backslash before a line break, any other escape, or a character that JSON wants escaped. */
const LOOSE = /\\(?=[\r\n])|\\.|[\r\n\t]/g;
const isEscape = (found: string) => found.length === 2;

/** Rules may break a string over lines. Blanking those breaks keeps every offset true to the file. */
const joinStrings = (text: string) =>
  text.replace(COMMENT_OR_STRING, (token) =>
    token.startsWith('"') ? token.replace(LOOSE, (found) => (isEscape(found) ? found : ' ')) : token,
  );

/** Gives each string its line breaks back: in a rule, they end comments. */
function restoreStrings(node: Node, text: string): Node {
  node.children?.forEach((child) => restoreStrings(child, text));
  if (node.type !== 'string') return node;
  const strict = text.slice(node.offset, node.offset + node.length).replace(LOOSE, (found) => {
    if (isEscape(found)) return found;
    return found === '\\' ? '' : JSON.stringify(found).slice(1, -1);
  });
  return Object.assign(node, { value: JSON.parse(strict) });
}

/** Parses JSON with comments and trailing commas. A syntax error gives the line and column. */
export function parseJson(text: string, name: string): Node {
  if (!text.trim()) throw new UserError(`${name} is empty. Restore it, or delete it and run init again.`);
  const tooDeep = findTooDeep(text, COMMENT_OR_STRING);
  if (tooDeep !== undefined)
    throw new UserError(`${name}:${position(text, tooDeep)}: the limit is ${MAX_DEPTH} levels of nesting. Flatten it.`);
  const errors: ParseError[] = [];
  const tree = parseTree(joinStrings(text), errors, { allowTrailingComma: true });
  const [first] = errors;
  if (tree && !first) return restoreStrings(tree, text);
  const problem = first
    ? printParseErrorCode(first.error)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase()
    : 'value expected';
  throw new UserError(
    `${name}:${position(text, first?.offset ?? 0)}: syntax error, ${problem}. Correct the JSON there.`,
  );
}

/** The keys and values of an object, in the order of the file. */
export const entriesOf = (node?: Node): [string, Node][] =>
  node?.type === 'object'
    ? (node.children ?? []).map(({ children = [] }) => [children[0]?.value, children[1] as Node])
    : [];

/** Of keys that occur twice, the last counts, as it does for the Firebase CLI. */
export const childOf = (node: Node | undefined, key: string | number): Node | undefined =>
  node?.type === 'array' ? node.children?.[key as number] : entriesOf(node).findLast(([name]) => name === key)?.[1];

export const valueOf = <T>(node: Node): T => structuredClone(getNodeValue(node));

export const readJson = <T>(path: string): T => valueOf(parseJson(readText(path).text, path));
