import {
  GoogleAuthProvider,
  browserLocalPersistence,
  createUserWithEmailAndPassword,
  linkWithPopup,
  setPersistence,
  signInAnonymously,
  signInWithPopup,
  signOut,
} from 'firebase/auth';
import { auth } from './firebase.js';

async function continueWithGoogle() {
  const provider = new GoogleAuthProvider().addScope('profile').addScope('email');
  const guest = auth.currentUser;
  const result = await (guest?.isAnonymous ? linkWithPopup(guest, provider) : signInWithPopup(auth, provider));
  return GoogleAuthProvider.credentialFromResult(result).accessToken ? 'Google gave a token' : 'No token';
}

async function signUp() {
  await setPersistence(auth, browserLocalPersistence);
  await createUserWithEmailAndPassword(auth, `${crypto.randomUUID()}@example.com`, 'password');
}

export const ACTIONS = {
  Google: continueWithGoogle,
  'Sign up': signUp,
  Guest: () => signInAnonymously(auth).then(() => undefined),
  'Sign out': () => signOut(auth),
};
