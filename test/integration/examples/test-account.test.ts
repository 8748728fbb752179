// The Node example is the model for hand-written applications, so it is held to the integrations' contract.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signIn } from '../login.js';
import { describeProduct } from '../products/contract.js';
import { challenge, PASSWORD } from '../requests.js';
import { signUp, startExample } from './stacks.js';

async function start({ folder, port, env, lowCost }, PEPPER) {
  const example = await startExample('node', {
    ...env,
    PEPPER,
    PORT: String(port),
    DATABASE_PATH: join(folder, 'shop.sqlite3'),
    ARGON2_MEMORY_KIB: lowCost ? '8192' : undefined,
  });
  const rowsIn = (table) => example.select(`SELECT count(*) FROM ${table}`)[0];
  return {
    ...example,
    count: () => ({ users: rowsIn('users'), sessions: rowsIn('sessions') }),
    storedHash: (email) => example.select(`SELECT password_hash FROM users WHERE email = '${email}'`)[0],
    addUser: (email, password) => signUp('node', example, password, email),
    removeUser: (email) => example.execute(`DELETE FROM users WHERE email = '${email}'`),
    grant: (email, role) => example.execute(`UPDATE users SET role = '${role}' WHERE email = '${email}'`),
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
    start: (settings) => start(settings, peppered ? settings.pepper : undefined),
    earns: { grade: 'A+', algorithm: 'argon2id' },
    lowCostEarns: { grade: 'B' },
    loginPath: '/login',
    rights: ['admin'],
    peppered,
    moreTests,
  });
}
