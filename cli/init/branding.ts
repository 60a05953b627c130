// The app's name and icon, from where Electron's packagers look for them.
import { posix } from 'node:path';
import { readLogo } from '../../project/branding.ts';
import { plainText } from '../../protocol/text.ts';
import { traceFailure } from '../../protocol/trace.ts';

type WithIcon = { icon?: unknown };

/** The fields of package.json, with electron-builder's and Forge's. */
export interface Branded extends WithIcon {
  name?: unknown;
  productName?: unknown;
  build?: WithIcon & { productName?: unknown; linux?: WithIcon; win?: WithIcon; mac?: WithIcon };
  config?: { forge?: { packagerConfig?: WithIcon } };
}

const USUAL_ICONS = ['build/icon', 'resources/icon', 'assets/icon', 'icon'];

function isLogo(path: string): boolean {
  try {
    return Boolean(readLogo('.', path));
  } catch (error) {
    traceFailure('reading an icon')(error);
    return false;
  }
}

/** `app` is the folder of the package.json. */
export function proposeBranding(
  { name, productName, icon, build, config }: Branded,
  app: string,
): {
  appName?: string;
  logo?: string;
} {
  const title = [build?.productName, productName, name].find((each) => typeof each === 'string');
  const named = [
    icon,
    ...[build, build?.linux, build?.win, build?.mac, config?.forge?.packagerConfig].map((each) => each?.icon),
  ];
  // A packager's path may lack the extension, or name an .icns with a .png beside it.
  const stems = named
    .filter((path) => typeof path === 'string')
    .map((path) => posix.normalize(path.replaceAll('\\', '/')).replace(/\.\w{3,4}$/, ''));
  const candidates = [...stems, ...USUAL_ICONS].flatMap((stem) =>
    ['svg', 'png', 'webp', 'jpg', 'ico'].map((extension) => posix.join(app, `${stem}.${extension}`)),
  );
  return { appName: plainText(title?.replace(/^@.*\//, '') ?? '', 60) || undefined, logo: candidates.find(isLogo) };
}
