import { test } from 'vitest';
import { expectWorkingAdvice, runOn, SAMPLE } from '../audit/foreign-files.js';
import { bcrypt, fixture, many, md5 } from '../audit/tables.js';

test.each([
  ['ZIP', 'zip -q packed FILE && cat packed.zip'],
  ['Zstandard', 'zstd -c FILE'],
  ['xz', 'xz -c FILE'],
  ['bzip2', 'bzip2 -c FILE'],
])('a %s file is refused with a command that works on it', (name, pack) =>
  expectWorkingAdvice(runOn(fixture('psql.csv'), pack), name, SAMPLE),
);

test('so is an archive of pg_dump', () =>
  expectWorkingAdvice(fixture('other/pg_dump.custom'), 'pg_dump archive', SAMPLE));

const keyed = (count) => Object.fromEntries(many(count, (id) => [`u${id}`, { password: bcrypt(id) }]));

test.each([
  ['users under their names', { "shop's": { users: { ...keyed(1), b: { pswd: md5(1) } } } }, { A: 1, F: 1 }],
  ['one password among such users', { users: { ...keyed(1), b: { id: 2 } } }, { A: 1, empty: 1 }],
  ['hashes under names', { ann: bcrypt(1), bob: bcrypt(2) }, { A: 2 }],
  ['a wrapped list of hashes', { passwords: [bcrypt(1), md5(2)] }, { A: 1, F: 1 }],
  ['over 1 MiB of users under their names', { users: keyed(15_000) }, { A: 15_000 }],
])('so is JSON with %s', (_, document, counts) =>
  expectWorkingAdvice(JSON.stringify(document), 'under their names', counts),
);
