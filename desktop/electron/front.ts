import * as electron from 'electron';

/** Takes the user back from the browser to the app. */
export function bringToFront(window: electron.BrowserWindow | null): void {
  const isOpen = window && !window.isDestroyed();
  // On Windows and Linux this focuses the first visible window, which may be another.
  if (!isOpen || process.platform === 'darwin') electron.app.focus({ steal: true });
  if (!isOpen) return;
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
  if (process.platform !== 'win32' || window.isFocused()) return;
  // Windows gives no focus to an app in the background. Raising a window and flashing its button need none.
  window.moveTop();
  window.flashFrame(true);
  window.once('focus', () => window.flashFrame(false));
}
