import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { walk } from '../../src/index.js';
import { UsageError } from '../../src/usage-error.js';
import { readSiteFile } from '../../src/walk/site/site-file.js';
import { scratchFolder } from '../support/scratch.js';

const FILE = `url: https://shop.example
username: probe@example.com
signIn: /login
account: { url: /account, text: Zoë Probe }
read: cat row
setPassword:
  change: /account/password
`;

function read(content) {
  const path = join(scratchFolder(), 'site.yml');
  writeFileSync(path, content);
  return readSiteFile(path);
}

describe('a site file may be saved', () => {
  it.each([
    ['with a byte-order mark', `\ufeff${FILE}`],
    ['with CRLF', FILE.replaceAll('\n', '\r\n')],
    ['with CR alone', FILE.replaceAll('\n', '\r')],
    ['in UTF-16LE', Buffer.from(`\ufeff${FILE}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(`\ufeff${FILE}`, 'utf16le').swap16()],
    ['in UTF-16 with no mark', Buffer.from(FILE, 'utf16le')],
  ])('%s', async (_, content) => {
    expect(await read(content)).toMatchObject({
      username: 'probe@example.com',
      read: 'cat row',
      account: { text: 'Zoë Probe' },
    });
  });
});

it('keeps a field as it was written, and a JSON value as its type', async () => {
  const { ways } = await read(`${FILE}keepPassword:
  form: { page: /account, fields: { phone: 0100, terms: true, rate: 1.50 } }
  api: { url: /api, json: { count: 2, terms: true } }`);
  expect(ways.map(({ steps: [step] }) => step.fields ?? step.json)).toEqual([
    { phone: '0100', terms: 'true', rate: '1.50' },
    { count: 2, terms: true },
  ]);
});

const bomb = Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join('\n');

it.each([
  [`${FILE}serach: {}`, 'line 8: serach is not a key here'],
  [
    `${FILE}  reset: [/forgot,\n    { link: x, feilds: {} }]`,
    'line 9: setPassword.reset[2].feilds is not a key here',
  ],
  [FILE.replace('read: cat row\n', ''), 'read is missing'],
  [FILE.replace('change:', 'alter:'), 'line 6: setPassword.change is missing'],
  [FILE.replace(', text: Zoë Probe', ''), 'line 4: account.text is missing'],
  [FILE.replace('Zoë Probe', 'probe@'), 'line 4: account.text cannot serve'],
  [FILE.replace('https://', ''), 'line 1: url takes an http or https URL'],
  [
    FILE.replace('https://', 'https://me:hunter2@'),
    'line 1: url takes an http or https URL with no credentials',
  ],
  [FILE.replace('/login', 'https://other.example/login'), 'line 3: signIn is on an origin'],
  [FILE.replace('/login', '//other.example/login'), 'line 3: signIn is on an origin'],
  [FILE.replace('/login', '{ run: ./login }'), 'line 3: signIn needs a page or a request'],
  [FILE.replace('/login', '[]'), 'line 3: signIn has no step'],
  [
    `${FILE}  admin: ./admin`,
    'line 8: setPassword.admin takes a path such as /login, or a whole URL. A command is',
  ],
  [`${FILE}  admin: { run: './admin {password}' }`, 'line 8: setPassword.admin.run has a placeholder'],
  [`${FILE}  api: { url: '/set?p={password}' }`, 'line 8: setPassword.api.url has a placeholder'],
  [
    `${FILE}  api: { url: /set, json: { p: {password} } }`,
    "setPassword.api.json.p needs quotes around its placeholder: '{password}'",
  ],
  [`${FILE}  api: { url: /set, json: { p: '{pasword}' } }`, 'setPassword.api.json.p is replaced only if'],
  [`${FILE}  api: { url: /set, json: { p: '{current}' } }`, 'line 8: setPassword.api sends no password'],
  [`${FILE}  api: { url: /set, method: DELETE }`, 'setPassword.api.method takes POST'],
  [`${FILE}  odd: { path: /set }`, 'line 8: setPassword.odd takes a step'],
  [`${FILE}search: { change: cat log }`, 'line 8: search.change has the name of another way'],
  [FILE.replace('cat row', '[cat, row]'), 'line 5: read takes a command'],
  [`${FILE}search: { log: }`, 'line 8: search takes a command for each name'],
  [`${FILE}  odd: { page: /set, fields: { a: [b] } }`, 'setPassword.odd.fields takes a text for each name'],
  [`${FILE}wrongPasswords: some`, 'line 8: wrongPasswords takes none, one or all'],
  [`${FILE}pause: 11`, 'line 8: pause takes a time such as 11s'],
  [`${FILE}read: hunter2`, 'line 8: a key is given twice'],
  [FILE.replace('cat row', 'psql hunter2: x'), 'line 5: this is not YAML'],
  [FILE.replace('  change', '\tchange'), 'line 7: YAML is indented with spaces'],
  [`${FILE}---\nurl: x`, 'line 8: a second document'],
  [`${FILE}origins: ${'['.repeat(20)}${']'.repeat(20)}`, 'line 8: it is nested more than 16 deep'],
  ['['.repeat(60_000), 'line 1'],
  [`a0: &a0 x\n${bomb}`, 'aliases expand over 100 times'],
  [`${FILE}origins: &self [*self]`, 'line 8: an alias is inside its own anchor'],
  [`${FILE}# ${'x'.repeat(70_000)}`, 'is over 64 KiB'],
  [Buffer.from(FILE, 'latin1'), 'line 4: this is not UTF-8 or UTF-16'],
  ['', 'the site file takes these keys'],
])('refuses wrong file %#, and repeats no value', async (content, problem) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(problem);
  expect(error.message).not.toContain('hunter2');
});

it('has the library reject a wrong object by its key', async () => {
  await expect(walk({ url: 'https://shop.example', username: 7 })).rejects.toThrow(/^username takes/);
});
