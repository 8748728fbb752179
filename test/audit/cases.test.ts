import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { judge } from '../../src/audit/verdict.js';
import { censusOf, countsIn, FIXTURES, fixture, problem, refusalOf } from './tables.js';

const SIX = { A: 3, B: 1, C: 1, F: 1 };

const COUNTED = {
  'auth0-import.json': [{ A: 2, B: 1, F: 2 }, 'failed'],
  'authelia-users.yml': [{ A: 2 }, 'passed'],
  'discourse-old.csv': [{ unknown: 3 }, 'unproven'],
  'discourse.csv': [{ A: 3 }, 'passed'],
  'django-whole.json': [{ A: 3, C: 1, F: 1, empty: 1 }, 'failed'],
  'firebase.csv': [{ unknown: 6 }, 'unproven'],
  'frappe-auth.sql': [{ C: 2, leftOut: 2 }, 'failed'],
  'gitea.csv': [{ C: 4 }, 'failed'],
  htpasswd: [{ A: 1, C: 1, D: 2, F: 1 }, 'failed'],
  'keycloak-realm.json': [{ A: 3, C: 3 }, 'failed'],
  'kratos-identities.json': [{ A: 2, F: 1 }, 'failed'],
  'kratos-no-password.json': [{ A: 2, empty: 1 }, 'passed'],
  'liferay-user.csv': [{ B: 1, C: 1 }, 'failed'],
  'md5-beside.csv': [{ A: 3, F: 3 }, 'failed'],
  'mediawiki-user.tsv': [{ B: 2 }, 'failed'],
  'meteor-argon2-mixed.jsonl': [{ A: 5, empty: 1 }, 'passed'],
  'moodle-not-cached.csv': [{ A: 1, empty: 2 }, 'passed'],
  'mysql-table-footer.txt': [{ A: 4 }, 'passed'],
  'openmage-customers.csv': [{ A: 1, F: 1 }, 'failed'],
  'pg-dumpall.sql': [SIX, 'failed'],
  'phpbb-users.csv': [{ A: 2, empty: 1 }, 'passed'],
  'phpmyadmin.json': [SIX, 'failed'],
  'phpmyadmin.sql': [SIX, 'failed'],
  'pocketbase.db': [{ A: 1, C: 1 }, 'failed'],
  'psql-x.txt': [SIX, 'failed'],
  'sqlcmd-comma.txt': [{ A: 4 }, 'passed'],
  'sqlcmd-nvarchar-hex.csv': [{ A: 4 }, 'passed'],
  'supabase-crypt.sql': [{ A: 1, unknown: 1 }, 'unproven'],
  'users.ldif': [{ A: 2, D: 1, F: 1 }, 'failed'],
  'wrapped-md5-rest.json': [{ A: 1, F: 1, empty: 1 }, 'failed'],
  'wrapped-two-deep.json': [SIX, 'failed'],
};
const REFUSED = ['only-reset-token.csv', 'plain-clave-reset.csv'];

const caseOf = (name) => censusOf(fixture(`cases/${name}`));

test('every case has its result here', () => {
  expect(readdirSync(join(FIXTURES, 'cases')).sort()).toEqual([...Object.keys(COUNTED), ...REFUSED].sort());
});

test.each(Object.entries(COUNTED))('%s gives %j', async (name, [counts, outcome]) => {
  const census = await caseOf(name);
  expect([countsIn(census), judge(census, 'A').outcome]).toEqual([counts, outcome]);
});

test.each(REFUSED)('%s has no password column to go by', async (name) => {
  expect(await refusalOf(fixture(`cases/${name}`))).toMatch(/No column has the name.*--column/);
});

test.each([
  ['discourse.csv', 600_000],
  ['gitea.csv', 50_000],
])('%s holds PBKDF2 at %i iterations', async (name, iterations) => {
  expect((await caseOf(name)).schemes).toMatchObject([
    { algorithm: 'pbkdf2', parameters: { hashFunction: 'sha256', iterations } },
  ]);
});

test.each([
  ['discourse-old.csv', 'column "salt"'],
  ['firebase.csv', 'column 5'],
])('the one finding on %s names the salt in %s', async (name, column) => {
  const census = await caseOf(name);
  expect(census.findings).toHaveLength(1);
  expect(problem(census, 'cost-not-recorded').message).toContain(column);
});

test.each([
  ['other/apache.htpasswd', { A: 1, C: 1, D: 3, F: 1, unknown: 1 }],
  ['other/slapcat.ldif', { A: 2, F: 1, unknown: 1, empty: 1 }],
])('%s gives %j', async (name, counts) => {
  expect(countsIn(await censusOf(fixture(name)))).toEqual(counts);
});
