import { initializeApp } from 'firebase/app';
import { getAuth, signInWithCustomToken } from 'firebase/auth';
import { getDatabase, onValue, ref } from 'firebase/database';
import { SIGN_INS } from '../../protocol/paths.ts';

export const auth = getAuth(initializeApp(BUILD.firebase));

export const signIn = (): Promise<unknown> =>
  new Promise((resolve) => {
    const id = crypto.randomUUID();
    onValue(ref(getDatabase(), `${SIGN_INS}/${id}`), (snapshot) => {
      if (snapshot.exists()) resolve(signInWithCustomToken(auth, snapshot.val().token));
    });
    window.open(new URL(`/recipe/?id=${id}`, BUILD.signInUrl));
  });
