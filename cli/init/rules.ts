import { isDeepStrictEqual } from 'node:util';
import type { Node } from 'jsonc-parser';
import { valueOf } from '../../project/json.ts';
import { type JsonEditor, editJson, indentAt } from '../../project/splice.ts';
import { UserError } from '../../project/text-file.ts';
import { parseRules } from '../../rules/engine/rules.ts';
import { RELEASED, ourRulesText } from '../../rules/ours.ts';
import { reviewRules } from '../../rules/review.ts';

const OURS = ['rules', 'desktopAuth'];
const CHECK = 'npx --no firebase-desktop-auth rules check';

const ourRules = () => editJson(ourRulesText(), 'database.rules.json');
const pathOf = (label: string) => ['rules', ...label.split('/')];

/** The subtree in this package's own rules, with its comments. */
function subtree(): string {
  const text = ourRulesText();
  const { offset, length } = ourRules().find(OURS) as Node;
  return text.slice(offset, offset + length).replaceAll(`\n${indentAt(text, offset)}`, '\n');
}

/** Renews the rules of the first release, if none was edited. Comments and layout stay. */
function upgrade(json: JsonEditor, present: Node): void {
  const [current, released] = [ourRules(), ourRules()];
  for (const [label, rule] of Object.entries(RELEASED)) released.replace(pathOf(label), rule);
  if (!isDeepStrictEqual(valueOf(present), valueOf(released.find(OURS) as Node))) return;
  for (const label of Object.keys(RELEASED)) json.replace(pathOf(label), current.find(pathOf(label))?.value);
}

/** Adds or upgrades our subtree, and gives warnings. `generator` is the sign that a build writes the file. */
export function addRules(json: JsonEditor, name: string, generator?: string): (string | undefined)[] {
  const review = (text: string) => reviewRules(parseRules(text, name));
  // Before any edit, so that an error has the line of the file as it is.
  parseRules(json.text(), name);
  if (!name.endsWith('.json'))
    throw new UserError(
      `The Firebase CLI deploys only rules whose file name ends in .json. Rename ${name}, also in firebase.json.`,
    );
  const present = json.find(OURS);
  if (present && review(JSON.stringify({ rules: { desktopAuth: valueOf(present) } })).failed.length)
    throw new UserError(
      `${name} has a "desktopAuth" key whose rules do not suit sign-in. Remove or rename it, or fix it with: ${CHECK}`,
    );
  if (!present && generator)
    throw new UserError(
      `${name} is a generated file (${generator}), so the next build would undo an edit. Make your build add the "desktopAuth" key of node_modules/firebase-desktop-auth/dist/template/database.rules.json to it, or paste that key in if nothing builds it any more. Then run init again.`,
    );
  if (!present) json.addKey(OURS, subtree());
  else if (!generator) upgrade(json, present);

  const { failed, advice, unchecked, notice } = review(json.text());
  const [first] = failed;
  if (first)
    return [
      `Your rules are not safe for sign-in yet: "${first.what}" is ${first.faults[0]}. ${advice} Then run: ${CHECK}`,
    ];
  const reason = generator ? 'is generated' : 'has edited desktopAuth rules';
  return [...unchecked, notice && `${name} ${reason}, so it was left alone. ${notice}`];
}
