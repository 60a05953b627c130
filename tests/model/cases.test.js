// Sequences that once broke a promise.
import './machine.js';
import { expect, test } from 'vitest';
import { captureLog } from '../support/log.js';
import { startBackend } from './installation.js';
import { checked, play } from './play.js';
import {
  admit,
  change,
  lateRefresh,
  link,
  reauthenticate,
  removeFromElsewhere,
  restart,
  setDiskFull,
  setOnline,
  signIn,
  signInAsGuest,
  signInByPassword,
  signOut,
  signOutAndQuit,
} from './steps.js';

const asA = signIn(0, 'A', 'approved');

test.each([
  [
    'a guest whose link is refused twice stays the same guest',
    signInAsGuest(0),
    link(0, 'refused'),
    link(0, 'refused'),
  ],
  ['a refused link leaves both processes signed in', asA, link(0, 'refused')],
  ['a password user cannot reauthenticate by another provider', signInByPassword(0), reauthenticate(0, 'approved')],
  [
    'a refresh that answers after a reauthentication leaves one device',
    asA,
    lateRefresh(0, reauthenticate(0, 'approved')),
  ],
  ['a refusal after a new password signs nobody out', asA, change(0, 'password', 'refused'), admit()],
  ['a sign-out just before the app quits holds, offline too', asA, setOnline(false), signOutAndQuit(0, 1)],
  ['a sign-out holds on a full disk', asA, setDiskFull(true), signOut(0)],
  [
    'the earlier user does not return when the next one could not be saved',
    asA,
    setDiskFull(true),
    signIn(0, 'B', 'approved'),
  ],
  ['signing in again on a full disk keeps the new device', asA, setDiskFull(true), asA],
  [
    'a device that could not be saved gets its claim back',
    asA,
    setDiskFull(true),
    signIn(1, 'B', 'approved'),
    change(1, 'password', 'approved'),
  ],
  [
    'a password sign-in over a device holds on a full disk',
    signInByPassword(0),
    link(0, 'approved'),
    setDiskFull(true),
    signInByPassword(0),
  ],
  [
    'a device that could not be saved hears of its removal',
    asA,
    setDiskFull(true),
    reauthenticate(0, 'approved'),
    removeFromElsewhere(),
  ],
  [
    'it is saved with its user once the disk has room',
    asA,
    setDiskFull(true),
    reauthenticate(1, 'approved'),
    setDiskFull(false),
    change(1, 'email', 'approved'),
  ],
  [
    'a process that has only just started hears of a removal',
    asA,
    setOnline(false),
    removeFromElsewhere(),
    restart(0, 1),
    setOnline(true),
  ],
  ['each watching process hears of a removal', asA, removeFromElsewhere()],
  ['each hears of it on a full disk too', asA, setDiskFull(true), removeFromElsewhere()],
])('%s', async (_, ...steps) => {
  captureLog();
  expect(await play(await startBackend(), steps.map(checked))).toEqual(expect.arrayContaining(steps.map(String)));
});
