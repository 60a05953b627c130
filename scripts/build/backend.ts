// Builds what this repository deploys, build/functions and build/hosting, from the parts that `init` gives a project.
import { join } from 'node:path';
import { writeFile } from '../../project/assets.ts';
import { FUNCTION_FILES, withRemovals } from '../../project/function.ts';
import { readConfig } from '../../project/settings.ts';
import { syncProject } from '../../project/sync.ts';
import { ROOT } from '../paths.ts';

export function buildBackend(): void {
  const files = { ...FUNCTION_FILES };
  if (readConfig(ROOT).firestore) files['index.js'] = withRemovals(files['index.js']);
  for (const [name, text] of Object.entries(files)) writeFile(join(ROOT, 'build/functions', name), text);
  syncProject(ROOT);
}
