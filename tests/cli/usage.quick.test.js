import { expect, test } from 'vitest';
import { COMMANDS } from '../../cli/commands.ts';
import { readConfig } from '../../project/settings.ts';
import { cliInProcess } from '../support/in-process.js';
import { SAVED_AS, newProject } from '../support/project.js';

test.each(Object.keys(COMMANDS))('%s has --help, and refuses an unknown flag with exit code 2', async (name) => {
  const [help, wrong] = await Promise.all(
    ['--help', '--nonsense'].map((flag) => cliInProcess([...name.split(' '), flag])),
  );
  expect(help).toMatchObject({ status: 0, stdout: expect.stringContaining(`Usage: firebase-desktop-auth ${name} `) });
  expect(wrong).toMatchObject({ status: 2, stderr: expect.stringMatching(/^Unknown option '--nonsense'/) });
});

test.each(['dev', 'sync'])('%s outside a project says to run init, with no stack trace', async (name) => {
  expect(await newProject({}).run(name)).toMatchObject({ status: 1, all: expect.stringMatching(/^[^\n]* init\n$/) });
});

const configOf = (content) => readConfig(newProject({ 'desktop-auth.config.json': content }).dir);
const COMMENTED =
  '// Ours.\n{\n  "appName": " Café 日記 ", /* shown */\n  "allowedOrigins": ["https://a.example"],\n}\n';

test.each(Object.keys(SAVED_AS))('a config with comments, saved as %s, reads the same', (form) => {
  expect(configOf(SAVED_AS[form](COMMENTED))).toEqual(
    configOf({ appName: 'Café 日記', allowedOrigins: ['https://a.example'] }),
  );
});

test.each([
  [{ allowedDomain: ['a.example'] }, '"allowedDomain" is not a setting'],
  [{ providers: ['google'] }, '"providers.0" must be google.com'],
  [{ typedCode: 'false' }, '"typedCode" must be true or false'],
  [{ maxDevices: 0 }, '"maxDevices" must be a whole number from 1'],
  [{ scheme: 'https' }, '"scheme" must be'],
  [Buffer.from('{"appName":"Caf\xe9"}', 'latin1'), 'Save it as UTF-8'],
  [{ version: 2 }, '"version" must be 1'],
  ['{\n  "appName": \'x\'\n}', 'desktop-auth.config.json:2:14'],
])('the config %j is refused by name', (content, message) => expect(() => configOf(content)).toThrow(message));
