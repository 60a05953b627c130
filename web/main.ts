// The flow lives outside React, so that no second render or effect can repeat a redirect or an approval. A link that
// leads straight to a provider shows only the HTML, and never waits for React or a language.
import { DesktopAuthError } from '../protocol/errors.ts';
import { traceFailure } from '../protocol/trace.ts';
import { createFlow } from './flow.ts';
import { loadLanguage } from './language.ts';
import { loadSite } from './site.ts';

const SLOW_MS = 2000;

const root = document.getElementById('screen') as HTMLElement;
const isNewLink = location.hash.includes('key=');
const flow = createFlow(loadSite);
let isShowing = false;

function showScreens(): void {
  if (isShowing) return;
  isShowing = true;
  const { site, lang } = flow.view();
  Promise.all([import('./screens/page.tsx'), loadLanguage(lang, site?.config)]).then(
    ([{ mount }, language]) => mount(root, flow, language),
    (error: unknown) => {
      traceFailure('loading the screens')(error);
      root.textContent = new DesktopAuthError('page-unavailable').message;
    },
  );
}

flow.subscribe(() => {
  const { screen, site } = flow.view();
  if (screen.name !== 'busy' || (site && !isNewLink)) showScreens();
});
setTimeout(() => {
  if (flow.view().site) showScreens();
}, SLOW_MS);
flow.start();

// A new link in the same tab changes only the fragment, and Back may bring the page out of the browser's cache.
addEventListener('hashchange', () => location.reload());
addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});
