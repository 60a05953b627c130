import { expect, test } from 'vitest';
import { plan, sortDevices } from '../../desktop/client/device/plan.ts';

const device = (deviceId, more) => ({ uid: 'ann', deviceId, pass: `pass of ${deviceId}`, ...more });
const [ONE, TWO, NO_PASS] = [device('one'), device('two'), device('one', { pass: undefined })];

const claimed = (deviceId, hasPass = true) => ({ uid: 'ann', claim: { deviceId, hasPass } });
const [NOBODY, UNCLAIMED, BOB] = [undefined, { uid: 'ann' }, { uid: 'bob' }];

// prettier-ignore
test.each([
  // What is so                                   session                saved                             record     action      own    left
  ['nobody, and nothing saved',                   NOBODY,                {},                               'unknown', 'keep',     null,  []],
  ['a sign-in that has no device',                UNCLAIMED,             {},                               'unknown', 'keep',     null,  []],
  ['a device in good order',                      claimed('one'),        { own: ONE },                     'unknown', 'keep',     'one', []],
  ['a device whose record is gone',               claimed('one'),        { own: ONE },                     'gone',    'sign-out', 'one', []],
  ['the same, while another waits for removal',   claimed('one'),        { own: ONE, left: [TWO] },        'gone',    'sign-out', 'one', ['two']],
  ['a lost claim',                                UNCLAIMED,             { own: ONE },                     'unknown', 'claim',    'one', []],
  ['a lost claim, and the record gone',           UNCLAIMED,             { own: ONE },                     'gone',    'sign-out', 'one', []],
  ['a lost claim, and no pass',                   UNCLAIMED,             { own: NO_PASS },                 'unknown', 'keep',     'one', []],
  ['a device of the first release',               claimed('one', false), {},                               'unknown', 'claim',    'one', []],
  ['the same, once it has its pass',              claimed('one', false), { own: ONE },                     'unknown', 'keep',     'one', []],
  ['a pass that was given and is lost',           claimed('one'),        {},                               'unknown', 'keep',     'one', []],
  ['a user who has signed out',                   NOBODY,                { own: ONE },                     'unknown', 'remove',   null,  ['one']],
  ['a user who was signed out by a removal',      NOBODY,                { own: ONE, removed: 'one' },     'gone',    'keep',     null,  []],
  ['another user',                                BOB,                   { own: ONE },                     'unknown', 'remove',   null,  ['one']],
  ['a new device that the session has taken',     claimed('two'),        { own: ONE, left: [TWO] },        'unknown', 'remove',   'two', ['one']],
  ['a new device that it has not taken',          claimed('one'),        { own: ONE, left: [TWO] },        'unknown', 'remove',   'one', ['two']],
  ['the same user, back by password',             UNCLAIMED,             { left: [ONE] },                  'unknown', 'remove',   null,  ['one']],
])('the plan for %s', (_, session, found, record, action, own, left) => {
  const saved = sortDevices(session, { left: [], ...found });
  expect([plan(session, saved, record), saved.own?.deviceId ?? null, saved.left.map(({ deviceId }) => deviceId)]).toEqual([action, own, left]);
  expect(sortDevices(session, saved)).toEqual(saved);
});

test('a device keeps its pass when a session takes it', () => {
  expect(sortDevices(claimed('two'), { own: ONE, left: [TWO] })).toEqual({ own: TWO, left: [ONE] });
});

test('the note of a removal lasts until the next device', () => {
  const saved = { left: [], removed: 'one' };
  expect([sortDevices(NOBODY, saved).removed, sortDevices(claimed('two'), saved).removed]).toEqual(['one', undefined]);
});

test('the latest 20 removals are kept', () => {
  const left = Array.from({ length: 25 }, (_, index) => device(String(index)));
  expect(sortDevices(NOBODY, { left }).left).toEqual(left.slice(5));
});
