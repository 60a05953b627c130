import { initializeApp } from 'firebase/app';
import { connectAuthEmulator, getAuth } from 'firebase/auth';

export const app = initializeApp({ apiKey: 'key', projectId: 'demo-acme', authDomain: 'demo-acme.firebaseapp.com' });
const auth = getAuth(app);
connectAuthEmulator(auth, 'http://127.0.0.1:9099');

export { auth };
