// Both sides' app. It is served from a scheme of its own, as Electron advises, so its requests need CORS preflights.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BrowserWindow, app, protocol, shell } from 'electron';
import { installDesktopAuth } from 'firebase-desktop-auth/main';

const side = app.commandLine.getSwitchValue('side');
const isOurs = side !== 'baseline';

protocol.registerSchemesAsPrivileged([
  { scheme: 'app', privileges: { standard: true, secure: true, supportFetchAPI: true } },
]);
if (isOurs) installDesktopAuth({ signInUrl: BUILD.signInUrl, origins: ['app://bundle'] });

void app.whenReady().then(() => {
  protocol.handle('app', ({ url }) => {
    const headers = { 'Content-Type': url.endsWith('.js') ? 'text/javascript' : 'text/html' };
    return new Response(readFileSync(join(__dirname, new URL(url).pathname)), { headers });
  });
  const window = new BrowserWindow({ webPreferences: isOurs ? { preload: join(__dirname, 'preload.cjs') } : {} });
  window.webContents.setWindowOpenHandler(({ url }) => {
    void shell.openExternal(url);
    return { action: 'deny' };
  });
  return window.loadURL(`app://bundle/index.html#${side}`);
});
