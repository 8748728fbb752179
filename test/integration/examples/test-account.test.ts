// The Node example is the model for hand-written applications, so it is held to the integrations' contract.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signIn } from '../login.js';
import { describeProduct } from '../products/contract.js';
import { challenge, PASSWORD } from '../requests.js';
import { editNodeExample } from './edited-example.js';
import { signUp, startExample } from './stacks.js';

const ALTERATIONS = {
  'the hashing function': (pepper) => [
    ['argon2.hash(password', `argon2.hash(password + '${pepper}'`],
    [', password, { secret', `, password + '${pepper}', { secret`],
  ],
  'a login that compares MD5': () => [
    ['argon2.verify(', "((hash) => hash === createHash('md5').update(password).digest('hex'))("],
  ],
};

async function start({ folder, port, env, lowCost, alteration, pepper }, peppered) {
  const cwd = alteration && editNodeExample(join(folder, alteration), ALTERATIONS[alteration](pepper));
  const example = await startExample(
    'node',
    {
      ...env,
      PEPPER: peppered ? pepper : undefined,
      PORT: String(port),
      DATABASE_PATH: join(folder, 'shop.sqlite3'),
      ARGON2_MEMORY_KIB: lowCost ? '8192' : '19456',
    },
    { cwd },
  );
  const rowsIn = (table) => example.select(`SELECT count(*) FROM ${table}`)[0];
  const read = (columns, email) => example.select(`SELECT ${columns} FROM users WHERE email = '${email}'`);
  return {
    ...example,
    count: () => ({ users: rowsIn('users'), sessions: rowsIn('sessions') }),
    storedHash: (email) => read('password_hash', email)[0],
    recordOf: (email) => read('*', email),
    addressOf: (email) => read('email', email)[0],
    addUser: (email, password) => signUp('node', example, password, email),
    removeUser: (email) => example.execute(`DELETE FROM users WHERE email = '${email}'`),
    grant: (email, role) => example.execute(`UPDATE users SET role = '${role}' WHERE email = '${email}'`),
    editSelf: (_session, { username }, address) =>
      example.execute(`DELETE FROM sessions WHERE email = '${username}';
        UPDATE users SET email = '${address}', name = 'Director' WHERE email = '${username}'`),
    addReleasedAccount: () =>
      example.execute(`INSERT INTO users (email, password_hash, name, is_test_account)
        VALUES ('test-account@saltedhashed.invalid', '-', 'SaltedHashed test account', 1)`),
  };
}

function moreTests(site) {
  test('a customer signs in at the same login, and sees their address as text', async () => {
    const username = '<b>@shop.example';
    await site().addUser(username, PASSWORD);
    const { signIn: offer } = await challenge(site().endpoint, `another ${PASSWORD}`);
    const customer = { ...offer, username, accountText: 'Signed in as &#60;b&#62;@shop.example' };
    expect(await (await signIn(site().endpoint, customer, PASSWORD)).isSignedIn()).toBe(true);
    await site().removeUser(username);
  });
}

for (const peppered of [false, true]) {
  describeProduct(`the Node example ${peppered ? 'with' : 'without'} a pepper`, {
    start: (settings) => start(settings, peppered),
    earns: { grade: 'A+', algorithm: 'argon2id' },
    lowCostEarns: { grade: 'B' },
    loginPath: '/login',
    rights: ['admin'],
    peppered,
    secondary: peppered,
    hiddenPeppers: ['the hashing function'],
    strangeLogins: ['a login that compares MD5'],
    lacks: {
      defaultRights: 'Sign-up gives no role.',
      grantNamed: 'Its one column of rights is `role`.',
      disable: 'It cannot disable a user.',
      lockOut: 'It has no limiter.',
      keys: 'It has only sessions.',
      logins: 'It has one login.',
      watchHooks: 'It has no hooks, and sends no welcome mail.',
    },
    moreTests,
  });
}
