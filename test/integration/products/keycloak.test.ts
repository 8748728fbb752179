import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { signIn } from '../login.js';
import { BODY, challenge, check, PASSWORD, post, refusalOf, signed } from '../requests.js';
import { describeProduct, type Settings } from './contract.js';
import REALM from './keycloak/realm.json' with { type: 'json' };
import { startKeycloak } from './keycloak/server.js';

const LOGIN = '/realms/shop/protocol/openid-connect/auth';
const EMAIL = 'saltedhashed@saltedhashed.invalid';

/** A new path costs a rebuild of the server, so once it has moved it stays. */
let path = '';
let hasStartedOff = false;
let keycloak;

const shop = (method, address, body?) => keycloak.admin(method, `/shop${address}`, body);
const find = async (username) => (await shop('GET', `/users?exact=true&username=${username}`))[0];
const idOf = async (username) => (await find(username)).id;

async function update(username, changes) {
  const user = await find(username);
  await shop('PUT', `/users/${user.id}`, { ...user, ...changes });
}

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

const HASHERS = {
  'a hash provider': 'peppered',
  "a hash provider with a stock one's id": 'pbkdf2',
  "a hash provider that stores a stock one's name": 'impostor',
};

const tokensOf = (username, password, scope = 'openid') =>
  keycloak.token('shop', { client_id: 'app', grant_type: 'password', username, password, scope });

/** Keycloak counts a login in the background, and turns the user away until it has. */
async function failuresReach(username, numFailures) {
  const address = `/attack-detection/brute-force/users/${await idOf(username)}`;
  await eventually(async () => expect(await shop('GET', address)).toMatchObject({ numFailures }));
}

async function lockOut(endpoint, offer) {
  await shop('PUT', '', { quickLoginCheckMilliSeconds: 0 });
  for (const numFailures of [1, 2]) {
    await signIn(endpoint, offer, 'a guess');
    await failuresReach(offer.username, numFailures);
  }
  await shop('PUT', '', { quickLoginCheckMilliSeconds: REALM.quickLoginCheckMilliSeconds });
  await eventually(async () =>
    expect((await find(offer.username)).attributes).toMatchObject({ disabledReason: ['permanentLockout'] }),
  );
}

/** The hooks of the contract that need only the admin API. */
const ADMINISTRATION = {
  async count() {
    const clients = await shop('GET', '/client-session-stats');
    const sessions = clients.reduce((sum, { active, offline }) => sum + Number(active) + Number(offline), 0);
    return { users: await shop('GET', '/users/count'), sessions };
  },
  async storedHash(username) {
    const [row] = await keycloak.query(
      `select cast(secret_data as varchar), cast(credential_data as varchar) as data
       from credential where user_id = '${await idOf(username)}'`,
    );
    return row && JSON.stringify({ secretData: row[0], credentialData: row[1] });
  },
  async recordOf(username) {
    const id = await idOf(username);
    const parts = ['', '/role-mappings/realm/composite', '/groups', '/credentials', '/consents'];
    const record = await Promise.all(parts.map((part) => shop('GET', `/users/${id}${part}`)));
    return [...record, (await shop('GET', `/users/${id}/sessions`)).length];
  },
  addressOf: async (username) => (await find(username))?.email,
  addUser: (username, value, email = username.includes('@') ? username : undefined) =>
    shop('POST', '/users', {
      ...{ username, email, firstName: 'A', lastName: 'Customer', enabled: true },
      credentials: [{ type: 'password', value }],
    }),
  async removeUser(username) {
    const user = await find(username);
    if (user) await shop('DELETE', `/users/${user.id}`);
  },
  grant: async (username, right) => GRANTS[right](await idOf(username)),
  grantNamed: (username, word) => update(username, { attributes: { [`shop_${word}`]: ['sales'] } }),
  disable: (username) => update(username, { enabled: false }),
  sendMail: async () => shop('PUT', `/users/${await idOf('customer')}/send-verify-email`),

  async makeKey(kind, username, password) {
    const offline = kind === 'offline token';
    const roles = `/users/${await idOf(username)}/role-mappings/realm`;
    if (offline) await shop('POST', roles, [await shop('GET', '/roles/offline_access')]);
    const { refresh_token, session_state } = await tokensOf(
      username,
      password,
      offline ? 'offline_access' : 'openid',
    );
    const [client] = await shop('GET', '/clients?clientId=app');
    const sessions = `/clients/${client.id}/${offline ? 'offline' : 'user'}-sessions`;
    const refresh = { client_id: 'app', grant_type: 'refresh_token', refresh_token };
    return {
      works: async () => 'access_token' in (await keycloak.token('shop', refresh)),
      isKept: async () => (await shop('GET', sessions)).some(({ id }) => id === session_state),
    };
  },
  logsIn: async (_way, username, password) => 'access_token' in (await tokensOf(username, password)),

  async watchHooks() {
    async function raised() {
      const [events, adminEvents] = [await shop('GET', '/events'), await shop('GET', '/admin-events')];
      await shop('DELETE', '/events');
      await shop('DELETE', '/admin-events');
      return [...events.map(({ type }) => type), ...adminEvents.map(({ resourceType }) => resourceType)];
    }
    await raised();
    return raised;
  },

  async addReleasedAccount() {
    const digest = createHash('md5')
      .update(`saltedhashed ${(await shop('GET', '')).id}`)
      .digest();
    digest[6] = (digest[6] & 0x0f) | 0x30;
    digest[8] = (digest[8] & 0x3f) | 0x80;
    const id = digest.toString('hex').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    const names = { username: 'saltedhashed', email: EMAIL, firstName: 'SaltedHashed', lastName: 'Test' };
    await shop('POST', '/partialImport', { users: [{ id, enabled: true, ...names }] });
  },
};

async function createRealm() {
  await keycloak.admin('POST', '', REALM);
  const profile = await shop('GET', '/users/profile');
  await shop('PUT', '/users/profile', { ...profile, unmanagedAttributePolicy: 'ADMIN_EDIT' });
  const flow = { alias: 'by name', providerId: 'basic-flow', topLevel: true, builtIn: false };
  await shop('POST', '/authentication/flows', flow);
  await shop('POST', '/authentication/flows/by name/executions/execution', {
    provider: 'auth-username-form',
  });
}

/** Starts Keycloak anew only for what it reads as it starts: its path and, once, that sign-in is off. */
async function start(settings: Settings, before?: Settings) {
  const { folder, port, customised, lowCost, alteration } = settings;
  const env = {
    ...settings.env,
    SALTEDHASHED_REALM: customised ? undefined : 'shop',
    PEPPER: settings.pepper,
    ALTERATION: alteration,
  };
  async function restart() {
    await keycloak?.stop();
    keycloak = await startKeycloak({ folder, port, path, env });
  }
  const moves = customised && !path;
  if (moves) path = '/auth';
  const startsOff = !settings.signIn && !hasStartedOff;
  hasStartedOff ||= startsOff;
  if (!before || moves || startsOff) await restart();
  else await keycloak.setEnvironment(env);
  if (!before) await createRealm();

  const hasher = HASHERS[alteration] ? `hashAlgorithm(${HASHERS[alteration]})` : '';
  await shop('PUT', '', {
    smtpServer: { host: '127.0.0.1', port: settings.smtpPort, from: 'shop@shop.example' },
    passwordPolicy: lowCost ? 'hashIterations(1)' : hasher,
    browserFlow: alteration === 'a flow with no password form' ? 'by name' : 'browser',
    verifyEmail: customised,
    registrationEmailAsUsername: customised,
    ...(customised && { eventsListeners: ['jboss-logging'] }),
  });
  const [staff] = await shop('GET', '/groups');
  await shop(alteration === 'a default group' ? 'PUT' : 'DELETE', `/default-groups/${staff.id}`);

  const endpoint = `${keycloak.base}/realms/shop/saltedhashed`;
  return {
    ...ADMINISTRATION,
    endpoint,
    restart,
    stop: () => keycloak.stop(),
    reconfigure: (next) => start(next, settings),
    lockOut: (offer) => lockOut(endpoint, offer),
    /** The Update Profile form needs no role. */
    async editSelf(session, _account, email) {
      const query = new URLSearchParams({
        client_id: 'account',
        response_type: 'code',
        redirect_uri: `${keycloak.base}/realms/shop/account/`,
        kc_action: 'UPDATE_PROFILE',
      });
      let page = await session.visit(`${LOGIN}?${query}`);
      while (page.next) page = await session.visit(page.next);
      const action = /<form[^>]* action="(.*?)"/.exec(page.text)[1].replaceAll('&amp;', '&');
      const body = new URLSearchParams({
        username: 'director',
        email,
        firstName: 'The',
        lastName: 'Director',
      });
      await session.visit(action, { method: 'POST', body });
      expect(await find('director')).toMatchObject({ email });
    },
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
  lacks: {},
  defaultRights: ['a default group'],
  hiddenPeppers: Object.keys(HASHERS),
  strangeLogins: ['a credential provider', 'a flow with no password form'],
  keys: ['refresh token', 'offline token'],
  logins: ['the password grant'],
  setsOff: { page: 'integrations/keycloak/product.json', first: [], later: ['LOGIN'], welcomeMail: false },

  moreTests(site) {
    test('wrong passwords between right ones lock nothing, however quickly they come', async () => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      for (const wrong of ['a near miss', 'an unrelated one', 'the stored string']) {
        await signIn(site().endpoint, offer, wrong);
        await failuresReach(offer.username, 1);
        expect(await (await signIn(site().endpoint, offer, PASSWORD)).isSignedIn(), wrong).toBe(true);
        await failuresReach(offer.username, 0);
      }
    });

    test('asks for no wrong password where the first would lock the account', async () => {
      await shop('PUT', '', { failureFactor: 1 });
      onTestFinished(() => shop('PUT', '', { failureFactor: REALM.failureFactor }));
      expect((await challenge(site().endpoint, PASSWORD)).signIn.wrongPasswords).toBe('none');
    });

    test("a lock-out does not hide an administrator's disabling", async () => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      onTestFinished(() => site().removeUser(offer.username));
      await site().disable(offer.username);
      await site().lockOut(offer);
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('account-disabled');
      await update(offer.username, { enabled: true });
      expect(await refusalOf(await post(site().endpoint, BODY))).toBeUndefined();
    });

    test('no token vouches for an address or a name that the account gave itself', async () => {
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      await site().editSelf(await signIn(site().endpoint, offer, PASSWORD), {}, 'director@shop.example');
      await shop('PUT', '', { verifyEmail: true });
      onTestFinished(() => shop('PUT', '', { verifyEmail: false }));
      onTestFinished(() => site().removeUser(offer.username));
      const { username } = (await challenge(site().endpoint, PASSWORD)).signIn;
      const [, claims] = (await tokensOf(username, PASSWORD)).id_token.split('.');
      expect(JSON.parse(Buffer.from(claims, 'base64url'))).toMatchObject({
        email: EMAIL,
        email_verified: true,
        preferred_username: 'saltedhashed',
        name: 'SaltedHashed Test',
      });
    });

    test('with sign-in off the account keeps no password, and is graded though it is disabled', async () => {
      const { username } = (await challenge(site().endpoint, PASSWORD)).signIn;
      onTestFinished(() => site().removeUser(username));
      await keycloak.setEnvironment({ SALTEDHASHED_SIGN_IN: undefined });
      onTestFinished(() => keycloak.setEnvironment({ SALTEDHASHED_SIGN_IN: 'true' }));
      expect(await refusalOf(await post(site().endpoint, '{}'))).toBe('bad-request');
      expect(await find(username)).toMatchObject({ enabled: false });

      await site().disable(username);
      expect(await challenge(site().endpoint, PASSWORD)).toHaveProperty('hash');
      await update(username, { enabled: true });
      expect(await tokensOf(username, PASSWORD)).toMatchObject({ error: 'invalid_grant' });
    });

    test('a history policy refuses no challenge, and no old hashes pile up', async () => {
      await withPolicy('passwordHistory(5) and passwordAge(30)');
      await challenge(site().endpoint, PASSWORD);
      const { signIn: offer } = await challenge(site().endpoint, PASSWORD);
      const sql = `select count(*) from credential where user_id = '${await idOf(offer.username)}'`;
      expect(await keycloak.query(sql)).toEqual([1]);
    });

    test("a password that the realm's policy refuses gets 422 and changes nothing", async () => {
      const { hash, signIn: offer } = await challenge(site().endpoint, PASSWORD);
      await withPolicy('length(40)');
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('password-refused');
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
      expect(await refusalOf(await post(site().endpoint, BODY))).toBe('site-not-supported');
    });

    test('only the realm that SALTEDHASHED_REALM names has an endpoint', async () => {
      expect((await post(site().endpoint.replace('/shop/', '/master/'), BODY)).status).toBe(404);
    });

    test('a request is still refused as a repeat after a restart', async () => {
      const headers = signed(BODY, { secondsFromNow: 240 });
      expect((await post(site().endpoint, BODY, headers)).status).toBe(200);
      await site().restart();
      const repeat = await post(site().endpoint, BODY, headers);
      expect(await repeat.json()).toEqual({ code: 'bad-signature', error: 'This request was seen before.' });
    }, 400_000);
  },
});
