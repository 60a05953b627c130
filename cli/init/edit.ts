import { existsSync } from 'node:fs';
import { type TextFile, decodeText, readText } from '../../project/text-file.ts';

export interface Edit extends TextFile {
  path: string;
  /** Undefined for a new file. */
  before?: string;
}

/** A file as it is, or as it starts out if there is none. */
export function openEdit(path: string, initial: string): Edit {
  if (!existsSync(path)) return { ...decodeText(Buffer.from(initial)), path };
  const file = readText(path);
  return { ...file, path, text: file.text.trim() ? file.text : initial, before: file.text };
}
