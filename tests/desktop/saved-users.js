import { UnsecuredJWT } from 'jose';

export const KEY = 'firebase:authUser:key:app';

/** As much of a user that Firebase saves as the store looks at. */
export function user(uid, refreshToken, deviceId) {
  const accessToken = new UnsecuredJWT({ desktopAuth: deviceId && { deviceId } }).encode();
  return { uid, stsTokenManager: { refreshToken, accessToken } };
}

export const [A, B] = [user('a', 'r1', 'd1'), user('b', 'r9', 'd9')];
