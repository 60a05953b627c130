// What a trusted window may ask of the main process. Every argument is checked, as a window can be taken over.
import type { Session, WebContents } from 'electron';
import type { Proof } from '../../protocol/backend.ts';
import { type Code, parseCode } from '../../protocol/code.ts';
import { invalidArgument } from '../../protocol/errors.ts';
import { isId, isKey, isOperation } from '../../protocol/link.ts';
import { type Outcome, parseOutcome } from '../../protocol/return.ts';
import { CHANNEL, type Calls, type MainEvent } from '../client/host/messages.ts';
import type { AuthStorage } from '../client/host/storage.ts';
import type { AttemptRequest, Host } from '../client/host/types.ts';
import { attemptStatus } from '../system/attempts.ts';
import { createWindowLock } from './window-lock.ts';

const MAX_VALUE_BYTES = 64 * 1024;
const MAX_KEYS = 32;
const MAX_ATTEMPTS_PER_WINDOW = 8;

export type Handlers = { [M in keyof Calls]: (...args: unknown[]) => ReturnType<Calls[M]> };

const AUTH_KEY = /^firebase:(authUser|persistence|redirectUser|desktopAuthDevice):.{1,256}$/;

function checkStorageKey(key: unknown): string {
  if (typeof key === 'string' && AUTH_KEY.test(key)) return key;
  throw invalidArgument('Only Firebase Auth’s keys are stored.');
}

function checkStorageValue(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'string' && Buffer.byteLength(value) <= MAX_VALUE_BYTES && isJson(value)) return value;
  throw invalidArgument('A stored value is JSON of at most 64 KB.');
}

function checkCode(text: unknown): Code {
  const code = parseCode(String(text));
  if (!code) throw invalidArgument('That is not a code.');
  return code;
}

function optionalText(value: unknown, name: string, max = 320): string | undefined {
  if (value === undefined || (typeof value === 'string' && value.length <= max)) return value;
  throw invalidArgument(`${name} must be text of at most ${max} characters.`);
}

function checkToken(token: unknown): string {
  if (typeof token === 'string' && /^[\w.-]{1,8192}$/.test(token)) return token;
  throw invalidArgument('That is not an ID token.');
}

function checkAppCheck(token: unknown): string | undefined {
  if (token === undefined || (typeof token === 'string' && /^[!-~]{1,8192}$/.test(token))) return token;
  throw invalidArgument('That is not an App Check token.');
}

function checkProof(proof: unknown): Proof {
  const { id, pass, register } = Object(proof) as Record<string, unknown>;
  return { id: optionalText(id, 'id'), pass: optionalText(pass, 'pass', 2000), register: register === true };
}

function checkRequest(request: unknown): AttemptRequest {
  const fields: Record<string, unknown> = Object(request);
  const { id, key, op } = fields;
  if (!isId(id) || attemptStatus(id) !== 'unknown') throw invalidArgument('The id must be a new UUID.');
  if (!isKey(key)) throw invalidArgument('The key must be a P-256 point.');
  return {
    id,
    key,
    provider: optionalText(fields.provider, 'provider'),
    tenant: optionalText(fields.tenant, 'tenantId'),
    hint: optionalText(fields.hint, 'loginHint'),
    lang: optionalText(fields.lang, 'languageCode', 64),
    op: isOperation(op) ? op : undefined,
    scopes: optionalText(fields.scopes, 'scopes', 1500),
    credential: fields.credential === true,
    prompt: optionalText(fields.prompt, 'prompt', 64),
    account: optionalText(fields.account, 'account'),
    replaces: optionalText(fields.replaces, 'replaces'),
  };
}

function send(window: WebContents, event: MainEvent): void {
  if (!window.isDestroyed()) window.send(CHANNEL, event);
}

/** Gives each window its own handlers, which know only that window's attempts. */
export function createHandlers(
  host: Host,
  storageOf: (session: Session) => AuthStorage,
  onSignedIn: (window: WebContents) => void,
): (window: WebContents) => Handlers {
  const windows = new Map<WebContents, Handlers>();
  /** For each store, the keys that its windows have set. */
  const keysByStorage = new Map<AuthStorage, Set<string>>();

  function report(session: Session, changed: string, writer?: WebContents): void {
    for (const window of windows.keys())
      if (window !== writer && !window.isDestroyed() && window.session === session) send(window, { changed });
  }

  function handlersFor(window: WebContents): Handlers {
    const { session } = window;
    const storage = storageOf(session);
    if (!keysByStorage.has(storage)) storage.watch((changed) => report(session, changed));
    const keys = keysByStorage.get(storage) ?? new Set();
    keysByStorage.set(storage, keys);
    const attempts = new Set<string>();
    function ownAttempt(id: unknown): string {
      if (isId(id) && attempts.has(id)) return id;
      throw invalidArgument('This window has no such attempt.');
    }
    const end = (id: string, outcome: Outcome) => {
      attempts.delete(id);
      return host.end(id, outcome);
    };
    const { lock, unlock, abandon: abandonLock } = createWindowLock(storage);
    // The private key dies with the page, as does the work that it held the lock for.
    function abandon(): void {
      abandonLock();
      for (const id of attempts) void end(id, 'cancelled');
    }
    window.on('did-navigate', abandon).on('render-process-gone', abandon);
    window.once('destroyed', () => {
      windows.delete(window);
      abandon();
    });

    return {
      async begin(request) {
        if (attempts.size >= MAX_ATTEMPTS_PER_WINDOW)
          throw invalidArgument(`A window may have ${MAX_ATTEMPTS_PER_WINDOW} sign-ins under way.`);
        const checked = checkRequest(request);
        attempts.add(checked.id);
        return host
          .begin(checked, (returned) => send(window, { returned }))
          .catch((error: unknown) => {
            attempts.delete(checked.id);
            throw error;
          });
      },
      openBrowser: (id) => host.openBrowser(ownAttempt(id)),
      refuse: (id, code) => host.refuse(ownAttempt(id), checkCode(code)),
      async end(id, outcome) {
        await end(ownAttempt(id), parseOutcome(outcome));
        if (outcome === 'done') onSignedIn(window);
      },
      localSuite: () => host.localSuite(),
      pageConfig: () => host.pageConfig(),
      claimDevice: (token, proof, appCheck) =>
        host.claimDevice(checkToken(token), checkProof(proof), checkAppCheck(appCheck)),
      signOutEverywhere: (token, appCheck) => host.signOutEverywhere(checkToken(token), checkAppCheck(appCheck)),
      removeDevice: (pass, appCheck) =>
        host.removeDevice(optionalText(pass, 'pass', 2000) ?? '', checkAppCheck(appCheck)),
      lock,
      unlock,
      get: (key) => storage.get(checkStorageKey(key)),
      async set(name, text, base, isUpdate) {
        const key = checkStorageKey(name);
        const value = checkStorageValue(text);
        if (value && !keys.has(key) && keys.size >= MAX_KEYS)
          throw invalidArgument(`At most ${MAX_KEYS} keys are stored.`);
        if (value) keys.add(key);
        else keys.delete(key);
        const result = await storage.set(key, value, checkStorageValue(base), isUpdate === true);
        // Other windows save what they are told of, so only a real change is passed on.
        if (result === 'changed') report(session, key, window);
        return result;
      },
      ping: async () => undefined,
      remembers: () => storage.remembers(),
    };
  }

  return (window) => {
    const handlers = windows.get(window) ?? handlersFor(window);
    windows.set(window, handlers);
    return handlers;
  };
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}
