import { join } from 'node:path';
import { BrowserWindow, app } from 'electron';

app.whenReady().then(() => {
  const window = new BrowserWindow({ webPreferences: { preload: join(__dirname, 'preload.js') } });
  return window.loadFile(join(__dirname, '../dist/index.html'));
});
