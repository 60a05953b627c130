// Finds where a project's rules test the provider or the second factor. A desktop's token says "custom" and has no
// second factor, so those tests change meaning.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { positionsIn } from './json.ts';
import { type FirebaseJson, listOf } from './settings.ts';
import { readText } from './text-file.ts';

const CLAIM = 'auth.token.desktopAuth';
/** How many characters of a statement count as nearby. */
const NEAR = 300;

/** For each claim: how rules name it, and what gives its value on the web and on a desktop alike. */
const CLAIMS = [
  {
    pattern: /sign_in_provider|\bauth\.provider\b/g,
    own: 'provider',
    problem: 'tests the provider, which is "custom" on a desktop.',
    cloud: "request.auth.token.get(['desktopAuth', 'provider'], request.auth.token.firebase.sign_in_provider)",
    database: `(${CLAIM}.provider != null ? ${CLAIM}.provider : auth.token.firebase.sign_in_provider)`,
  },
  {
    pattern: /sign_in_second_factor|second_factor_identifier/g,
    own: 'secondFactor',
    problem: 'tests the second factor, which a desktop’s token lacks.',
    cloud:
      "request.auth.token.get(['desktopAuth', 'secondFactor'], request.auth.token.firebase.get('sign_in_second_factor', null))",
    database: `(${CLAIM}.secondFactor != null ? ${CLAIM}.secondFactor : auth.token.firebase.sign_in_second_factor)`,
  },
];

/** Whether a test means the same on a desktop: it is for a guest, or our claim stands in for it nearby. */
function isSafe(text: string, start: number, end: number, own: string): boolean {
  const before = /[^;"]*$/.exec(text.slice(Math.max(0, start - NEAR), start))?.[0] ?? '';
  const after = /^[^;"]*/.exec(text.slice(end, end + NEAR))?.[0] ?? '';
  if (/^\W{0,2}\s*[!=]==?\s*\\?['"]anonymous/.test(text.slice(end, end + NEAR))) return true;
  if (/^\s*!==?\s*'custom'/.test(after) && before.includes('desktopAuth')) return true;
  return new RegExp(`desktopAuth\\W+${own}\\b`).test(before + after);
}

const blank = (text: string) => text.replace(/[^\r\n]/g, ' ');

/** Blanks comments, and keeps every offset. */
const withoutComments = (text: string): string =>
  text.replace(/"(?:[^"\\]|\\[^])*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|\/\*[^]*?\*\//g, (token) =>
    token.startsWith('/') ? blank(token) : token,
  );

/** The rules files of a service that exist, each with its text. */
export const rulesFilesOf = (dir: string, entries: FirebaseJson['firestore']) =>
  [...new Set(listOf(entries).flatMap(({ rules }) => rules ?? []))]
    .filter((name) => existsSync(join(dir, name)))
    .map((name) => ({ name, text: withoutComments(readText(join(dir, name)).text) }));

export function findProviderTests(dir: string, firebase: FirebaseJson): { problem: string; fix: string }[] {
  return (['firestore', 'storage', 'database'] as const).flatMap((service) =>
    rulesFilesOf(dir, firebase[service]).flatMap(({ name, text }) =>
      CLAIMS.flatMap(({ pattern, own, problem, cloud, database }) => {
        const positionOf = positionsIn(text);
        const places = [...text.matchAll(pattern)]
          .filter(({ index, 0: found }) => !isSafe(text, index, index + found.length, own))
          .map(({ index }) => `${name}:${positionOf(index)}`);
        const fix = `Test this in its place: ${service === 'database' ? database : cloud}`;
        return places.length ? { problem: `${places.join(', ')} ${problem}`, fix } : [];
      }),
    ),
  );
}
