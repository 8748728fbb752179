import { gzipSync } from 'node:zlib';
import { test } from 'vitest';
import { expectWorkingAdvice, runOn, SAMPLE } from './foreign-files.js';
import { bcrypt, fixture, lines } from './tables.js';

const CSV = fixture('psql.csv');
const each = (write) => [bcrypt(1), 'tulip-88'].map(write).join('');
const TWO = { A: 1, unknown: 1 };

// Commands that need more than a base system are run in test/integration/audit-advice.test.ts.
test.each([
  ['XML', fixture('other/mariadb-dump.xml'), SAMPLE],
  ['XML', `<users>${each((hash) => `<user><password>${hash}</password></user>`)}</users>`, TWO],
  ['XML', `<?xml version="1.0"?>\n${each((hash) => `<user name="a" password="${hash}"/>\n`)}`, TWO],
  ['XML', `<all>${each((hash) => `<field name="password" type="CharField">${hash}</field>`)}</all>`, TWO],
  ['HTML table', fixture('other/psql.html'), SAMPLE],
  [
    'a name before each value',
    `[\n${each((hash) => `  {\n    _id: 1,\n    password: '${hash}'\n  },\n`)}]`,
    TWO,
  ],
  ['a name before each value', `<?php\n$users = [\n${each((hash) => `['password' => '${hash}'],\n`)}];`, TWO],
  ['one field a line', fixture('other/psql-expanded.csv'), SAMPLE],
  ['single quotes', fixture('other/sqlite3-quote.txt'), SAMPLE],
  ['Only spaces', lines('id   password') + each((hash, id) => `${id}    ${hash}\n`), TWO],
  ['set apart by =', each((hash, id) => `user${id} = ${hash}\n`), TWO],
  ['set apart by ~', each((hash, id) => `${id}~a~${hash}\n`), TWO],
  ['a name before each value', each((hash) => `[[users]]\npassword = "${hash}"\n`), TWO],
  ['other text above it', `Users\n\n${fixture('sqlite3.json')}`, SAMPLE],
  ['gzip', gzipSync(gzipSync(CSV)), SAMPLE],
  ['tar', runOn(CSV, 'tar -cf - FILE'), SAMPLE],
  ['tar', runOn(CSV, 'tar -czf - FILE'), SAMPLE],
  ['UTF-32', runOn(CSV, 'iconv -f UTF-8 -t UTF-32 FILE'), SAMPLE],
])('a file is refused as "%s", with a command that works on it', (name, content, counts) =>
  expectWorkingAdvice(content, name, counts),
);
