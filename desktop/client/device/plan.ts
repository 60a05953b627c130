// Decides what to do about the device. It has no I/O.

/** What the signed-in user's token says. */
export interface Session {
  uid: string;
  /** Absent in a sign-in that has no device, and after an account call has dropped it. */
  claim?: { deviceId: string; hasPass?: boolean };
}

export interface SavedDevice {
  uid: string;
  deviceId: string;
  /** Absent until the backend has given one. */
  pass?: string;
  /** For a Node program, which names it only when it signs in. */
  signInUrl?: string;
}

/** The devices of one installation. They outlive its user, so that whoever runs next can remove their records. */
export interface Saved {
  own?: SavedDevice;
  /** Devices that no session uses, and whose records may still exist. */
  left: SavedDevice[];
  /** The device that was last signed out because it had been removed. */
  removed?: string;
}

export type Action = 'keep' | 'claim' | 'sign-out' | 'remove';

const MAX_LEFT = 20;

/** Makes the session's device the own one, and leaves every other. The claim says which it is, or else what is saved. */
export function sortDevices(session: Session | undefined, saved: Saved): Saved {
  const all = saved.own ? [...saved.left, saved.own] : saved.left;
  const deviceId = session?.claim?.deviceId ?? (saved.own?.uid === session?.uid ? saved.own?.deviceId : undefined);
  const known = all.find((device) => device.deviceId === deviceId);
  const own = session && deviceId ? (known ?? { uid: session.uid, deviceId }) : undefined;
  const left = all.filter((device) => device.deviceId !== deviceId && device.deviceId !== saved.removed);
  return { own, left: left.slice(-MAX_LEFT), removed: own && deviceId !== saved.removed ? undefined : saved.removed };
}

/** `saved` is sorted. Only the server's word makes `record` gone: silence and refusals do not. */
export function plan(session: Session | undefined, { own, left }: Saved, record: 'gone' | 'unknown'): Action {
  if (own && record === 'gone') return 'sign-out';
  if (left.length) return 'remove';
  if (!own) return 'keep';
  // A pass gets a lost claim back. A claim gets a pass, unless the backend has given it before.
  const canClaim = session?.claim ? !own.pass && !session.claim.hasPass : own.pass;
  return canClaim ? 'claim' : 'keep';
}
