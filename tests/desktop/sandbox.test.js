// A file of its own, as a process shares one listener among its attempts.
import { Server } from 'node:net';
import { expect, test, vi } from 'vitest';
import { account, approve } from '../support/backend.js';
import { startSignIn } from '../support/client.js';

test('where a sandbox forbids listening, the code is typed', async () => {
  vi.spyOn(Server.prototype, 'listen').mockImplementationOnce(function refuse() {
    process.nextTick(() => this.emit('error', Object.assign(new Error('listen EPERM'), { code: 'EPERM' })));
    return this;
  });
  const [{ link, reach, end }, user] = [await startSignIn(), await account()];
  await (await reach('waiting')).submitCode((await approve(link, user)).code);
  expect([link.port, (await end).user.uid]).toEqual([undefined, user.uid]);
});
