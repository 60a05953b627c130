import { UserError } from '../project/text-file.ts';
import { plainText } from '../protocol/text.ts';

/** A flag's help, and the name of its value if it takes one. A name in [brackets] may be left out, which gives ''. */
type Flag = readonly [help: string, value?: string];

export interface Input {
  args: string[];
  text(flag: string): string | undefined;
  has(flag: string): boolean;
}

/** Arguments that do not go together. */
export class UsageError extends UserError {}

/** Resolves to false for a failure that it has reported itself. */
export type Run = (input: Input) => Promise<boolean | void>;

export interface Command {
  summary: string;
  /** Such as `<user>` or `[file]`. */
  args?: string[];
  flags?: Record<string, Flag>;
  load(): Promise<Run>;
}

/** Text that may hold someone else's, without the characters that move the cursor or reverse a line. */
export const printable = (text: string): string => text.replace(/(?![\n\t])[\p{Cc}\p{Bidi_Control}]/gu, '');

/** Aligns columns. Every cell may be someone else's text, so none can move the cursor or reverse the line. */
export function table(rows: string[][], indent = ''): string {
  const cells = rows.map((row) => row.map((cell) => plainText(cell, 400)));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  return cells
    .map(
      (row) =>
        indent +
        row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd(),
    )
    .join('\n');
}

/** The first `max` items, and how many more there are. */
export const someOf = (items: string[], max: number): string =>
  items.slice(0, max).join(', ') + (items.length > max ? `, and ${items.length - max} more` : '');
