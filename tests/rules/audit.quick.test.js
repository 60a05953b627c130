// What `rules check` says of an admin's own paths.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseRules } from '../../rules/engine/rules.ts';
import { auditRules } from '../../rules/audit/index.ts';
import { readJson } from '../../project/json.ts';
import { parseConfig } from '../../protocol/config.ts';
import { newProject } from '../support/in-process.js';
import { cli } from '../support/process.js';

const STRICT = {
  allowedDomains: ['Acme.example', 'beta.example'],
  requireSecondFactor: true,
  providers: ['google.com', 'emailLink'],
};
const audit = (rules, config = {}) => auditRules(parseRules(JSON.stringify({ rules }), 'rules'), parseConfig(config));
const reading = (rule, config) => audit({ data: { $uid: { '.read': rule } } }, config);
const LIVE = reading('true').expression;
const MEMBER = "root.child('members').child(auth.uid).exists()";
const PUBLIC = "data.child('isPublic').val() === true";

/** A letter a caller: Yes, Own, ? or -. */
const letters = ({ access }) =>
  Object.values(access)
    .map(({ own, other }) => (other === 'yes' ? 'Y' : { yes: 'O', undecided: '?', no: '-' }[own]))
    .join('');

describe('for a visitor, a guest, another user, the web, a device and a removed device', () => {
  test.each([
    ['true', 'YYYYYY', undefined],
    ['auth != null', '-YYYYY', true],
    ['auth.uid === $uid', '-O-OOO', true],
    ['$uid == auth.token.sub // the owner', '-O-OOO', true],
    [`auth.uid === $uid && ${LIVE}`, '-O-OO-', undefined],
    ["auth.uid === $uid && auth.token.firebase.sign_in_provider !== 'anonymous'", '---OOO', true],
    [
      "auth.uid === $uid && (auth.token.desktopAuth == null || root.child('desktopAuth/devices/' + auth.uid).hasChild(auth.token.desktopAuth.deviceId))",
      '-O-OOO',
      true,
    ],
    [MEMBER, '-?????', false],
    [`${LIVE} && ${MEMBER}`, '-????-', undefined],
    [PUBLIC, '??????', undefined],
    [`${PUBLIC} || (${LIVE} && auth.uid === $uid)`, '?O?OO?', undefined],
    [`${PUBLIC} || ${MEMBER}`, '??????', false],
    [`!(auth == null || !(${PUBLIC}))`, '-?????', false],
    ['auth.token.admin === true', '-?????', false],
    ["auth.uid === 'the-admin'", '-?????', false],
    ["auth.token.email === 'boss@acme.example'", '--????', false],
    ["$uid === 'lobby'", '??????', undefined],
    ["auth != null && query.orderByChild === 'owner' && query.equalTo === auth.uid", '-?????', false],
    ['auth != null && now > 9000000000000', '------', undefined],
    ['now < 9000000000000', 'YYYYYY', undefined],
    ["auth.provider === 'password'", '--??--', undefined],
    ["auth['uid'] === 'the-admin'", '-?????', false],
    ["(auth['uid'] === ($uid))", '-O-OOO', true],
    ["$uid === 'author'", '??????', undefined],
    ["$uid === 'desktopAuth'", '??????', undefined],
    ["data.child('author').exists()", '??????', undefined],
    ['auth.token.desktopAuth.deviceId === $uid', '----??', false],
    ["auth.token.desktopAuth.deviceId === 'the-kiosk'", '----??', false],
    ['auth.token.desktopAuth.provider === $uid', '----??', false],
    ["root.child('desktopAuth/devices').child(auth.uid).child($uid).exists()", '-?????', false],
    ["auth != null && root.child('desktopAuth/devices').child($uid).exists()", '-?????', false],
    [
      "root.child('desktopAuth/devices').child($uid).child(auth.token.desktopAuth.deviceId).exists()",
      '----O-',
      undefined,
    ],
  ])('%s gives %s', (rule, expected, isCertainGap) => {
    const { paths, gaps } = reading(rule);
    expect([letters(paths[0]), gaps[0]?.isCertain]).toEqual([expected, isCertainGap]);
  });
});

test('a grant cascades into the rows below it, and below public data there is no gap', () => {
  const { paths, gaps } = audit({
    open: { '.read': true, $a: { $b: { '.read': 'auth != null', '.write': 'auth.uid === $b' } } },
  });
  expect(paths.map((row) => `${row.path} ${row.kind} ${letters(row)}`)).toEqual([
    '/open read YYYYYY',
    '/open/$a/$b read YYYYYY',
    '/open/$a/$b write -O-OOO',
  ]);
  expect(gaps).toMatchObject([
    { rule: expect.stringMatching(/^\/open\/\$a\/\$b\/\.write \(rules:1:/), callers: ['removedDevice'] },
  ]);
});

test.each([
  [LIVE, ['refusedDomain', 'noSecondFactor']],
  [`${LIVE} && auth.token.email.endsWith('@acme.example')`, ['refusedDomain', 'noSecondFactor']],
  [
    `${LIVE} && auth.token.email_verified === true && auth.token.email.endsWith('acme.example')`,
    ['refusedDomain', 'noSecondFactor'],
  ],
  [
    `${LIVE} && auth.token.email_verified === true && auth.token.email.matches(/.*@acme[.]example$/)`,
    ['noSecondFactor'],
  ],
  ["auth.token.email === 'boss@acme.example'", ['removedDevice', 'refusedDomain', 'noSecondFactor']],
])('with domains and a second factor, the gaps of a rule are named (%#)', (rule, callers) => {
  expect(reading(rule, STRICT).gaps[0].callers).toEqual(callers);
});

test.each([
  ['auth.token.email_verified === true && auth.token.email.matches(/@(acme|partner)[.]example$/)', false],
  ['auth.token.email_verified === true && auth.token.email.matches(/@(.*[.])?acme[.]example$/)', true],
  [
    "auth.token.email == null || (auth.token.email_verified === true && auth.token.email.endsWith('@acme.example'))",
    true,
  ],
])('a test of the address that lets more in than allowedDomains is a gap: %s', (test, isCertain) => {
  const { gaps } = reading(`${LIVE} && (${test})`, { allowedDomains: ['acme.example'] });
  expect(gaps).toMatchObject([{ callers: ['refusedDomain'], isCertain }]);
});

test('which second factor a user has is not known', () => {
  const { paths } = reading("auth.token.firebase.sign_in_second_factor === 'totp'", { requireSecondFactor: true });
  expect(letters(paths[0])).toBe('--??---');
});

test('the expression that is printed closes every gap, and admits the owner everywhere', () => {
  const { paths, gaps, surprises } = reading(`auth.uid === $uid && ${reading('true', STRICT).expression}`, STRICT);
  expect([letters(paths[0]), gaps, surprises]).toEqual(['---OO---', [], []]);
});

test.each([
  ['.read', "auth.token.firebase.sign_in_provider === 'google.com'", 'desktopAuth.provider'],
  ['.write', "auth.provider === 'google'", 'desktopAuth.provider'],
  ['.validate', 'auth.token.firebase.sign_in_second_factor != null', 'desktopAuth.secondFactor'],
  [
    '.read',
    "auth.token.firebase.sign_in_provider === 'google.com' || auth.token.desktopAuth.provider === 'google.com'",
    undefined,
  ],
  ['.read', "auth != null && auth.token.firebase.sign_in_provider !== 'anonymous'", undefined],
])('a %s of %s surprises as it should', (kind, rule, remedy) => {
  expect(audit({ data: { [kind]: rule } }).surprises).toMatchObject(
    remedy ? [{ reason: expect.stringContaining(remedy) }] : [],
  );
});

test('a rule on a date is decided as it is now, and names the date', () => {
  const { paths } = reading('now < 1500000000000');
  expect([letters(paths[0]), paths[0].dependsOn]).toEqual(['------', [expect.stringContaining('2017-07-14')]]);
});

test.each([
  [MEMBER, "root.child('members').child(auth.uid)"],
  ['auth.token.admin === true', 'auth.token.admin'],
])('an undecided rule names the value or the claim that it turns on: %s', (rule, subject) => {
  expect(reading(rule).paths[0].dependsOn).toEqual([expect.stringContaining(subject)]);
});

test('a stored owner that is compared with auth.uid is an opening for a visitor, unless the rule asks for auth', () => {
  const rule = "data.child('owner').val() === auth.uid";
  expect(reading(rule).openings).toMatchObject([{ value: expect.stringContaining("data.child('owner')") }]);
  expect(reading(`auth != null && ${rule}`).openings).toEqual([]);
});

const many = (count, part) => Array.from({ length: count }, (_, at) => part(at));

test('ten optional fields beside the printed expression are no gap', () => {
  const fields = many(10, (at) => `(!newData.hasChild('f${at}') || newData.child('f${at}').isString())`);
  const { gaps, gaveUp } = audit({ data: { '.write': [...fields, LIVE].join(' && ') } });
  expect([gaps, gaveUp]).toEqual([[], []]);
});

test('a rule with very many unknowns is still judged', () => {
  const pairs = many(30, (at) => `(data.child('a${at}').exists() && data.child('b${at}').exists())`);
  const { paths, gaps } = reading(`(${pairs.join(' || ')}) && auth != null`);
  expect([letters(paths[0]), gaps.length]).toEqual(['-?????', 1]);
});

test('a rule that is too tangled is named as such, and fails --strict', async () => {
  const has = (key) => `data.child('${key}').exists()`;
  const pairs = many(30, (at) => `(${has(`a${at}`)} && ${has(`b${at}`)})`);
  const rule = `auth != null && (${many(30, (at) => has(`a${at}`)).join(' || ')}) && (${pairs.join(' || ')})`;
  const rules = { ...readJson('database.rules.json').rules, tangle: { '.read': rule } };
  const { status, stdout } = await newProject({ 'database.rules.json': { rules } }).run(
    'rules',
    'check',
    'database.rules.json',
    '--strict',
  );
  expect([status, stdout]).toEqual([1, expect.stringMatching(/Gave up.*\n {2}\/tangle\/\.read/)]);
  expect(stdout).not.toContain('No gaps');
});

test('the project’s own custom tokens pass the printed expression only where the config names their claim', () => {
  const user = (token) => ({ uid: 'a', token: { firebase: { sign_in_provider: 'custom' }, ...token } });
  const admits = (config, token) =>
    parseRules(JSON.stringify({ rules: { '.read': reading('true', config).expression } }), 'rules').read(
      {},
      user(token),
      [],
    ).allowed;
  const config = { ownTokenClaim: 'kiosk' };
  expect([
    admits(config, { kiosk: true }),
    admits(config, {}),
    admits({}, { kiosk: true }),
    admits(config, { kiosk: true, desktopAuth: { deviceId: 'gone' } }),
  ]).toEqual([true, false, false, false]);
});

test('the reference app’s rules pass --strict', async () => {
  expect(await cli(['rules', 'check', '--strict'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('No gaps'),
  });
});

test('a gap is named with its line, and fails --strict alone, in text and in JSON', async () => {
  const rules = { ...readJson('database.rules.json').rules, todos: { $uid: { '.read': 'auth.uid === $uid' } } };
  const project = newProject({
    'database.rules.json': { rules },
    'desktop-auth.config.json': { allowedDomains: ['acme.example'] },
  });
  const line =
    readFileSync(`${project.dir}/database.rules.json`, 'utf8')
      .split('\n')
      .findIndex((text) => text.endsWith('"auth.uid === $uid"')) + 1;
  const [plain, strict, json] = await Promise.all(
    [[], ['--strict'], ['--strict', '--json']].map((flags) => project.run('rules', 'check', ...flags)),
  );
  expect([plain.status, strict.status, json.status]).toEqual([0, 1, 1]);
  expect(plain.stdout).toMatch(/^\/todos\/\$uid +read +- +own +- +own +own +own +own$/m);
  expect(plain.stdout).toContain(`does not.\n  /todos/$uid/.read (database.rules.json:${line}:`);
  expect(plain.stdout).toContain("endsWith('@acme.example')");
  expect(JSON.parse(json.stdout).gaps.at(-1)).toMatchObject({
    callers: ['removedDevice', 'refusedDomain'],
    isCertain: true,
  });

  project.write('desktop-auth.config.json', '{ "maxDevices": 0 }');
  expect([
    (await project.run('rules', 'check')).status,
    (await project.run('rules', 'check', '--strict')).status,
  ]).toEqual([0, 1]);
});
