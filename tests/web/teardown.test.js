// Vitest fails the run on an unhandled rejection, so this file fails if closing a tab leaves one.
import { expect, test } from 'vitest';
import { serve } from '../support/servers.js';
import { chromiumTabs } from '../support/ui.js';

const openTab = chromiumTabs();

test.each([{}, { times: 1 }])('a test may end while a route with the options %j still fetches', async (options) => {
  const asked = [];
  const { origin } = await serve((request) => asked.push(request.url));
  const page = await (await openTab()).context().newPage();
  await page.route('**', async (route) => route.fulfill({ response: await route.fetch() }), options);
  await page.evaluate((url) => void setTimeout(() => location.assign(url)), `${origin}/unanswered`);
  await expect.poll(() => asked).toEqual(['/unanswered']);
});
