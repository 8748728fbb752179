import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, signed } from '../requests.js';
import { describeProduct, type Settings } from './contract.js';
import REALM from './keycloak/realm.json' with { type: 'json' };
import { startKeycloak } from './keycloak/server.js';

const LOGIN = '/realms/shop/protocol/openid-connect/auth';

/** A new path costs a rebuild of the server, so once it has moved it stays. */
let path = '';
let keycloak;

const shop = (method, address, body?) => keycloak.admin(method, `/shop${address}`, body);
const idOf = async (username) => (await shop('GET', `/users?exact=true&username=${username}`))[0].id;

const GRANTS = {
  'a realm role': async (id) => {
    await shop('POST', `/users/${id}/role-mappings/realm`, [await shop('GET', '/roles/editor')]);
  },
  'a client role': async (id) => {
    const [client] = await shop('GET', '/clients?clientId=realm-management');
    const role = await shop('GET', `/clients/${client.id}/roles/view-users`);
    await shop('POST', `/users/${id}/role-mappings/clients/${client.id}`, [role]);
  },
  'a group': async (id) => {
    await shop('PUT', `/users/${id}/groups/${(await shop('GET', '/groups'))[0].id}`);
  },
  'an organization': async (id) => {
    await shop('PUT', '', { organizationsEnabled: true });
    await shop('POST', '/organizations', { name: 'buyers', domains: [{ name: 'buyers.example' }] });
    const [organization] = await shop('GET', '/organizations');
    await shop('POST', `/organizations/${organization.id}/members`, id);
    // Organizations split the login into two pages, which the tests that follow cannot use.
    onTestFinished(() => shop('PUT', '', { organizationsEnabled: false }));
  },
};

async function start(settings: Settings) {
  const { folder, port, customised, lowCost } = settings;
  if (customised) path = '/auth';
  const env = { ...settings.env, SALTEDHASHED_REALM: customised ? undefined : 'shop' };
  const isNew = !keycloak;
  keycloak = await startKeycloak({ folder, port, path, env });
  if (isNew) await keycloak.admin('POST', '', REALM);
  await shop('PUT', '', {
    smtpServer: { host: '127.0.0.1', port: settings.smtpPort, from: 'shop@shop.example' },
    passwordPolicy: lowCost ? 'hashIterations(1)' : '',
    verifyEmail: customised,
    registrationEmailAsUsername: customised,
    ...(customised && { eventsListeners: ['jboss-logging'] }),
  });

  return {
    endpoint: `${keycloak.base}/realms/shop/saltedhashed`,
    stop: () => keycloak.stop(),
    async restart() {
      await keycloak.stop();
      keycloak = await startKeycloak({ folder, port, path, env });
    },
    async count() {
      const clients = await shop('GET', '/client-session-stats');
      const sessions = clients.reduce(
        (sum, { active, offline }) => sum + Number(active) + Number(offline),
        0,
      );
      return { users: await shop('GET', '/users/count'), sessions };
    },
    async storedHash(username) {
      const [, secretData, credentialData] = await keycloak.query(
        `select secret_data from credential where user_id = '${await idOf(username)}'
         union all select credential_data from credential where user_id = '${await idOf(username)}'`,
      );
      return secretData.startsWith('{') ? JSON.stringify({ secretData, credentialData }) : '';
    },
    addUser: (username, value) =>
      shop('POST', '/users', { username, enabled: true, credentials: [{ type: 'password', value }] }),
    removeUser: async (username) => shop('DELETE', `/users/${await idOf(username)}`),
    grant: async (username, right) => GRANTS[right](await idOf(username)),
    sendMail: async () => shop('PUT', `/users/${await idOf('customer')}/send-verify-email`),
  };
}

async function withPolicy(passwordPolicy) {
  await shop('PUT', '', { passwordPolicy });
  onTestFinished(() => shop('PUT', '', { passwordPolicy: '' }));
}

describeProduct('Keycloak', {
  start,
  earns: { grade: 'A+', algorithm: 'argon2id' },
  lowCostEarns: { grade: 'B' },
  loginPath: LOGIN,
  customLoginPath: `/auth${LOGIN}`,
  rights: Object.keys(GRANTS),

  moreTests(site) {
    test('a lock-out that a stranger caused ends with the next challenge', async () => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      const id = await idOf(offer.username);
      for (const numFailures of [1, 2]) {
        await signIn(site().endpoint, offer, 'a guess');
        await eventually(async () =>
          expect(await shop('GET', `/attack-detection/brute-force/users/${id}`)).toMatchObject({
            numFailures,
          }),
        );
      }
      await eventually(async () => expect((await shop('GET', `/users/${id}`)).enabled).toBe(false));
      expect(await check(site().endpoint, '--require-sign-in')).toMatchObject({ code: 0 });
    });

    test('a history policy refuses no challenge, and no old hashes pile up', async () => {
      await withPolicy('passwordHistory(5) and passwordAge(30)');
      await challenge(site().endpoint, PASSWORD);
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      const sql = `select count(*) from credential where user_id = '${await idOf(offer.username)}'`;
      expect((await keycloak.query(sql))[1]).toBe('1');
    });

    test("a password that the realm's policy refuses gets 422 and changes nothing", async () => {
      const { hash, signIn: offer } = await challenge(site().endpoint, PASSWORD);
      await withPolicy('length(40)');
      expect((await post(site().endpoint, BODY)).status).toBe(422);
      expect(await site().storedHash(offer.username)).toBe(hash);
    });

    test("the grade follows the realm's algorithm", async () => {
      await withPolicy('hashAlgorithm(pbkdf2-sha256) and hashIterations(27500)');
      const report = await check(site().endpoint, '--require-sign-in');
      expect(report).toMatchObject({ grade: 'C', signIn: { verified: true } });
    });

    test('a realm whose users are federated gets no answer', async () => {
      const config = { kerberosRealm: ['SHOP.EXAMPLE'], editMode: ['READ_ONLY'] };
      const providerType = 'org.keycloak.storage.UserStorageProvider';
      await shop('POST', '/components', { name: 'staff', providerId: 'kerberos', providerType, config });
      const [{ id }] = await shop('GET', `/components?type=${providerType}`);
      onTestFinished(() => shop('DELETE', `/components/${id}`));
      expect((await post(site().endpoint, BODY)).status).toBe(501);
    });

    test('only the realm that SALTEDHASHED_REALM names has an endpoint', async () => {
      expect((await post(site().endpoint.replace('/shop/', '/master/'), BODY)).status).toBe(404);
    });

    test('a request is still refused as a repeat after a restart', async () => {
      const headers = signed(BODY, { secondsFromNow: 240 });
      expect((await post(site().endpoint, BODY, headers)).status).toBe(200);
      await site().restart();
      const repeat = await post(site().endpoint, BODY, headers);
      expect([repeat.status, await repeat.text()]).toEqual([401, 'This request was seen before.']);
    }, 400_000);
  },
});
