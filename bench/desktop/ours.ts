import { getDesktopAuth, signInWithBrowser } from 'firebase-desktop-auth';
import { initializeApp } from 'firebase/app';
import { GoogleAuthProvider, signInWithPopup } from 'firebase/auth';

export const auth = getDesktopAuth(initializeApp(BUILD.firebase));

export const signIn = (side: string): Promise<unknown> =>
  side === 'popup' ? signInWithPopup(auth, new GoogleAuthProvider()) : signInWithBrowser(auth);
