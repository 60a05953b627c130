import type { DeviceRecord } from '../protocol/device.ts';
import { devicesOf, ownerKeyOf } from '../protocol/owner.ts';
import { REMOVED } from '../protocol/paths.ts';

/** What `authenticatedContext` of `@firebase/rules-unit-testing` takes after the uid. */
type TokenOptions = Record<string, unknown>;

export interface MockSignIns {
  web: TokenOptions;
  liveDevice: TokenOptions;
  removedDevice: TokenOptions;
  /** Write `value` at `path` with the rules disabled, or the live device counts as removed. */
  record: { path: string; value: DeviceRecord };
  /** For Firestore: write this document with the rules disabled, or the removed device counts as live. */
  removal: { path: string; value: Record<string, unknown> };
}

/** One user on the web, on a live device and on a removed one. `claims`, such as `email`, go into all three tokens. */
export async function mockSignIns(
  uid: string,
  {
    provider = 'google.com',
    secondFactor,
    claims,
  }: { provider?: string; secondFactor?: string; claims?: TokenOptions } = {},
): Promise<MockSignIns> {
  const [ownerKey, now] = [await ownerKeyOf(uid), Date.now()];
  const onDevice = (deviceId: string) => ({
    ...claims,
    firebase: { sign_in_provider: 'custom' },
    desktopAuth: {
      deviceId,
      provider,
      secondFactor,
      authTime: Math.floor(now / 1000),
      ...(ownerKey !== uid && { ownerKey }),
    },
  });
  return {
    web: { ...claims, firebase: { sign_in_provider: provider, sign_in_second_factor: secondFactor } },
    liveDevice: onDevice('live'),
    removedDevice: onDevice('removed'),
    record: {
      path: `${await devicesOf(uid)}/live`,
      value: { version: 1, name: 'Test device', provider, createdAt: now, lastSeenAt: now },
    },
    removal: { path: `${REMOVED}/removed`, value: { version: 1, uid, lastSignInBy: now } },
  };
}
