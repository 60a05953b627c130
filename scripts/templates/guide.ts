// The guide's lines for a template, read from its diff block.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../project/text-file.ts';
import { ROOT } from '../paths.ts';

export const LINE_LIMIT = 10;

interface Change {
  path: string;
  before: string[];
  after: string[];
  added: string[];
}

const PAGES = ['docs/add-to-your-app.md', 'docs/set-ups.md'];

export function changesFor(template: string): Change[] {
  const guide = PAGES.map((page) => readFileSync(join(ROOT, page), 'utf8')).join('');
  const block = new RegExp(`^\`\`\`diff ${template}\\n([^]*?)^\`\`\``, 'm').exec(guide)?.[1];
  if (!block) throw new UserError(`The guide has no diff block named ${template}.`);
  return block
    .split(/^--- /m)
    .slice(1)
    .flatMap((file) => {
      const path = file.slice(0, file.indexOf('\n'));
      return file
        .slice(path.length)
        .split('\n@@')
        .map((hunk) => {
          const marked = (marks: RegExp) =>
            hunk
              .split('\n')
              .filter((line) => marks.test(line))
              .map((line) => line.slice(1));
          return { path, before: marked(/^[ -]/), after: marked(/^[ +]/), added: marked(/^\+/) };
        });
    });
}

/** Added or changed lines, beyond Firebase's own `initializeApp`. */
export const countLines = (changes: Change[]): number =>
  changes.flatMap(({ added }) => added).filter((line) => line.trim() && !line.includes('initializeApp')).length;

export function applyChanges(dir: string, changes: Change[], project: string): void {
  for (const { path, before, after } of changes) {
    const text = readFileSync(join(dir, path), 'utf8');
    const [from = '', to = ''] = [before, after].map((lines) => lines.map((line) => `${line}\n`).join(''));
    if (!text.includes(from)) throw new UserError(`${path} lacks the guide's line:\n${from}`);
    writeFileSync(
      join(dir, path),
      text.replace(from, () => to.replace('your-project', project)),
    );
  }
}
