// Database connections of our own, so that the developer's is never opened, paused or closed by us.
import * as firebase from 'firebase/app';
import { type Auth, type User, inMemoryPersistence, initializeAuth, updateCurrentUser } from 'firebase/auth';
import { type Database, getDatabase, goOffline, goOnline } from 'firebase/database';
import { borrowAppCheck } from './app-check.ts';

// Deleting a Firebase app leaves its database's timers and window listeners behind for good. So apps that have gone
// offline are used again: there are never more than were needed at once.
const idle = new Map<string, ReturnType<typeof create>[]>();
let created = 0;

function create(auth: Auth, url: URL) {
  created++;
  const app = firebase.initializeApp(auth.app.options, `firebase-desktop-auth-${created}`);
  // Not the developer's app, so it stays out of getApps().
  (firebase as { _apps?: Map<string, unknown> })._apps?.delete(app.name);
  // The developer's app that used it last.
  const lent = { borrower: auth.app };
  borrowAppCheck(app, () => lent.borrower);
  const ownAuth = initializeAuth(app, { persistence: inMemoryPersistence });
  // A ws: URL rules out long-polling, which runs scripts from the network and so needs a loose CSP.
  return Object.assign(lent, { auth: ownAuth, database: getDatabase(app, url.href.replace(/^http/, 'ws')) });
}

/** Lends a connection until `signal` aborts. It is signed in before it opens, so no request goes ahead of the token. */
export async function borrowDatabase(auth: Auth, url: URL, signal: AbortSignal, user?: User): Promise<Database> {
  signal.throwIfAborted();
  const key = `${url} ${auth.config.apiKey}`;
  const pool = idle.get(key) ?? [];
  idle.set(key, pool);
  const own = pool.pop() ?? create(auth, url);
  own.borrower = auth.app;
  signal.addEventListener('abort', () => {
    goOffline(own.database);
    void updateCurrentUser(own.auth, null).then(() => pool.push(own));
  });
  if (user) {
    Object.assign(own.auth.config, auth.config);
    own.auth.tenantId = user.tenantId;
    await updateCurrentUser(own.auth, user);
    signal.throwIfAborted();
  }
  goOnline(own.database);
  return own.database;
}
