import { onAuthStateChanged } from 'firebase/auth';
import { useEffect, useState } from 'react';
import { ACTIONS } from './account.js';
import { auth } from './firebase.js';

export function App() {
  const [user, setUser] = useState();
  const [notice, setNotice] = useState();
  useEffect(() => onAuthStateChanged(auth, setUser), []);
  if (user === undefined) return <p>Loading</p>;
  return (
    <main>
      <h1>{user?.uid ?? 'Signed out'}</h1>
      {Object.entries(ACTIONS).map(([name, action]) => (
        <button key={name} onClick={() => action().then(setNotice, ({ code }) => setNotice(code))}>
          {name}
        </button>
      ))}
      <p>{notice}</p>
    </main>
  );
}
