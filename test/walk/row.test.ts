import { pbkdf2Sync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { inspect } from '../../src/index.js';
import { readRow } from '../../src/walk/account/row.js';
import { cheapHash } from '../check/sites.js';

const read = (output) => readRow({ read: () => output, folder: '.' }, 'probe');
const stored = cheapHash('typed');
const salt = '8f0c6e2d41b7a9535e0d1c2b3a495867';
const digest = pbkdf2Sync('typed', Buffer.from(salt, 'hex'), 1000, 50, 'sha256').toString('hex');
const gitea = { passwd: digest, salt, passwd_hash_algo: 'pbkdf2$1000$50' };
const joined = (separator) =>
  [Object.keys(gitea), Object.values(gitea)].map((line) => line.join(separator)).join('\n');

describe('read may print', () => {
  it.each([
    ['the string', `${stored}\r\n`],
    ['the string in UTF-16', Buffer.from(`\ufeff${stored}`, 'utf16le')],
    ['a binary column', `\\x${Buffer.from(stored).toString('hex')}`],
    ['an answer', JSON.stringify({ hash: stored })],
    [
      'the 2014 form',
      {
        algorithm: 'PBKDF2',
        hash: digest,
        salt,
        algorithmDetails: { hashFunction: 'SHA-256', iterations: 1000 },
      },
    ],
    ["psql's table", ` password\n----------\n ${stored}\n(1 row)\n`],
    ['a whole row', `id,email,password\n1,probe@example.com,${stored}`],
    ["Gitea's three columns", joined('|')],
    ['the same with tabs', joined('\t')],
    ['the same in JSON', JSON.stringify([gitea])],
    ["an ORM's object", { id: 1n, ...gitea }],
  ])('%s', async (_, output) => {
    expect(await inspect((await read(output)).stored, { password: 'typed' })).toMatchObject({
      algorithm: 'pbkdf2',
      matches: true,
    });
  });

  it.each([[''], ['NULL'], ['[]'], [null], [' password\n----------\n(0 rows)\n'], ['id,password\n1,']])(
    'nothing: %j',
    async (output) => {
      expect(await read(output)).toBeUndefined();
    },
  );
});

it.each([
  [`${stored}\n${stored}`, 'printed 2 rows'],
  [`email,password\na,${stored}\nb,${stored}\nc,`, 'printed 3 rows'],
  [`password,old_password\n${stored},${stored}`, 'Several columns'],
  ['id,email\n1,probe@example.com', 'No column'],
])('read may not print %j', async (output, problem) => {
  await expect(read(output)).rejects.toThrow(problem);
});
