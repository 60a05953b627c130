import * as electron from 'electron';
import { type Bridge, CHANNEL, GLOBAL, type MainEvent } from '../client/host/messages.ts';

const { contextBridge, ipcRenderer } = electron;
if (!contextBridge) {
  const message = 'firebase-desktop-auth/preload runs only in an Electron preload script. Move the import there.';
  throw Object.assign(new Error(message), { code: 'desktop-auth/wrong-process' });
}

const bridge: Bridge = {
  trace: Boolean(process.env.DESKTOP_AUTH_TRACE),
  // Main answers every message with a value, so a rejection means that nothing is listening.
  call: (method, args) => ipcRenderer.invoke(CHANNEL, method, args).catch(() => ({ error: 'not-installed' })),
  subscribe(listener) {
    ipcRenderer.on(CHANNEL, (_, event: MainEvent) => listener(event));
  },
};

if (process.contextIsolated) contextBridge.exposeInMainWorld(GLOBAL, bridge);
else Object.assign(globalThis, { [GLOBAL]: bridge });
