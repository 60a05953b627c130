// The variables of a rule, where only the caller and their devices are known.
import { DEVICES } from '../../protocol/paths.ts';
import { identifyClaims } from '../engine/rules.ts';
import { Snapshot } from '../engine/snapshot.ts';
import { type Path, fromJson, splitPath, startsWith } from '../engine/tree.ts';
import { ANY, LIVE_DEVICE, REMOVED_DEVICE, UID } from './callers.ts';
import type { Request } from './request.ts';

/** Thrown by what cannot be known. It is no Error, as it is thrown often and needs no stack. */
export const UNKNOWN = Symbol('unknown');

const DEVICE_RECORDS = new Snapshot(
  fromJson({ desktopAuth: { devices: { [UID]: { [LIVE_DEVICE]: { version: 1 } } } } }),
);

/** Knows whether the caller's own device has a record, and nothing else. With no path it is `data` or `newData`. */
class Stored {
  readonly #path?: Path;

  constructor(path?: Path) {
    this.#path = path;
  }

  #known(): Snapshot {
    const path = this.#path;
    if (!path || !startsWith(path, DEVICES.split('/'))) throw UNKNOWN;
    const [, , , device, field] = path;
    if (device !== REMOVED_DEVICE && (device !== LIVE_DEVICE || field)) throw UNKNOWN;
    return DEVICE_RECORDS.child(path.join('/'));
  }

  child = (name: string) => new Stored(this.#path && [...this.#path, ...splitPath(name)]);
  parent = () => new Stored(this.#path?.slice(0, -1));
  hasChild = (name: string) => this.child(name).exists();
  hasChildren = (names?: string[]) => this.#known().hasChildren(names);
  exists = () => this.#known().exists();
  val = () => this.#known().val();
  getPriority = () => this.#known().getPriority();
  isNumber = () => this.#known().isNumber();
  isString = () => this.#known().isString();
  isBoolean = () => this.#known().isBoolean();
}

const SNAPSHOTS = { root: new Stored([]), data: new Stored(), newData: new Stored() };

function onlyListed(claims: object, onAny: () => void): object {
  return new Proxy(claims, {
    get(_, name) {
      if (!(name in claims)) throw UNKNOWN;
      const value = Reflect.get(claims, name);
      if (value === ANY) onAny();
      return value && typeof value === 'object' ? onlyListed(value, onAny) : value;
    },
  });
}

/** `onAny` is called when the rule reads a claim that stands for any provider or any second factor. */
export const variablesFor = ({ token, own }: Request, wildcards: string[], onAny: () => void) => ({
  ...Object.fromEntries(wildcards.map((name) => [name, own === name || own === '*' ? UID : 'another'])),
  ...SNAPSHOTS,
  auth: token && onlyListed(identifyClaims(token) ?? {}, onAny),
  now: Date.now(),
  query: onlyListed({}, onAny),
});
