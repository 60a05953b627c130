import { getApp } from 'firebase/app';
import { providerOf } from './auth.ts';

/** Whether a persistence that the app has listed after `own` holds the key. */
export async function isHeldLater(appName: string, own: object, key: string): Promise<boolean> {
  const listed = [providerOf(getApp(appName)).getOptions().persistence ?? []].flat();
  const later = listed.slice(listed.findIndex((kind) => own instanceof kind) + 1 || listed.length);
  return (await Promise.all(later.map((kind) => new kind()._get(key).catch(() => null)))).some(Boolean);
}
