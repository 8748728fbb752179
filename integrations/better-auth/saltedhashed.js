// Lets SaltedHashed check how this site stores passwords. Each signed request sets the password of one test
// account, which has no rights, and is answered with what the database then holds for it.
import { APIError, createAuthEndpoint } from 'better-auth/api';
import { verifyPassword } from 'better-auth/crypto';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const NAME = 'SaltedHashed test account';
const PROFILE = { name: NAME, email: EMAIL, emailVerified: true };
/** Kept in the `scope` of the account's password row, which nothing else uses and no visitor can set. */
const MARK = 'saltedhashed';
const RIGHTS =
  /admin|staff|superuser|moderator|editor|manager|owner|role|group|permission|privilege|capabilit/i;
const TOLERANCE_MS = 300_000;
const STATUSES = {
  'bad-request': 400,
  'bad-signature': 401,
  'account-taken': 409,
  'account-has-rights': 409,
  'account-disabled': 409,
  'account-not-made': 409,
  'password-refused': 422,
  'may-hold-pepper': 501,
  'login-disagrees': 501,
  'site-not-supported': 501,
  'no-secret': 503,
  'bad-setting': 503,
};

class Refusal extends Error {
  /** @param {keyof typeof STATUSES} code @param {string} message */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

const bytesOf = (text) => new TextEncoder().encode(text);
const where = (field, value) => [{ field, value }];
const isOurs = (account) => account.providerId === 'credential' && account.scope === MARK;
const pluginOf = (auth, name) => auth.options.plugins.find(({ id }) => id === name);

/**
 * @param {object} [options]
 * @param {string} [options.secret] In place of SALTEDHASHED_SECRET.
 * @param {string} [options.token] In place of SALTEDHASHED_TOKEN.
 * @param {boolean} [options.signIn] In place of SALTEDHASHED_SIGN_IN.
 * @param {'none' | 'one' | 'all'} [options.wrongPasswords] In place of SALTEDHASHED_WRONG_PASSWORDS.
 * @param {Record<string, unknown> | string} [options.offer] In place of SALTEDHASHED_OFFER.
 * @param {Record<string, unknown>} [options.user] The test account's values for user fields of your own.
 * @param {(password: string, hash: string) => Promise<boolean>} [options.stockVerify]
 *   Needed if you have your own `password.hash`, with no pepper: your hashing library's check, given no secret.
 * @param {{ length: number, hash: (password: string, pepper: string) => Promise<string> }} [options.pepper]
 *   Needed if your own `password.hash` adds a pepper: its length in bytes, and the function that uses it.
 */
export function saltedhashed(options = {}) {
  const env = globalThis.process?.env ?? {};
  const {
    secret = env.SALTEDHASHED_SECRET,
    token = env.SALTEDHASHED_TOKEN,
    signIn = env.SALTEDHASHED_SIGN_IN === 'true',
    wrongPasswords = env.SALTEDHASHED_WRONG_PASSWORDS,
    offer = env.SALTEDHASHED_OFFER,
  } = options;
  const settings = { ...options, signIn, wrongPasswords, offer };
  let queue = Promise.resolve();

  async function respond({ context: auth, request }) {
    const key = await keyFrom(secret);
    const body = await request.text();
    if (!(await isSigned(key, request.headers, body))) {
      throw new Refusal('bad-signature', 'The signature is missing, wrong or too old.');
    }
    // One at a time, so that requests which overlap make one account between them.
    const turn = queue.then(() => answer(auth, settings, request.headers.get('webhook-id'), body));
    queue = turn.catch((error) => auth.logger.error(`SaltedHashed: ${error.message}`));
    return turn;
  }

  return /** @satisfies {import('better-auth').BetterAuthPlugin} */ ({
    id: 'saltedhashed',

    init: (auth) => ({ options: { databaseHooks: guards(auth, settings) } }),

    async onRequest(request) {
      if (token && new URL(request.url).pathname.endsWith('/.well-known/saltedhashed.txt')) {
        return { response: new Response(`${token}\n`) };
      }
    },

    endpoints: {
      // The signature covers the bytes as sent, so the body is left unparsed.
      saltedhashed: createAuthEndpoint('/saltedhashed', { method: 'POST', disableBody: true }, (ctx) =>
        respond(ctx).catch((error) => {
          if (!(error instanceof Refusal)) throw error;
          throw new APIError(STATUSES[error.code], { code: error.code, error: error.message });
        }),
      ),
    },
  });
}

function guards(auth, settings) {
  const isTestAccount = async (id) => (await auth.internalAdapter.findAccounts(id)).some(isOurs);
  const forbidden = (what) =>
    new APIError('FORBIDDEN', { message: `The SaltedHashed test account may not ${what}.` });

  // Every way of signing in ends by making a session. Whoever has the signing secret can know the
  // account's password, so rights end its sign-in too.
  async function beforeSession({ userId }) {
    if (!(await isTestAccount(userId))) return;
    const user = await auth.internalAdapter.findUserById(userId);
    if (!settings.signIn || (await rightOf(auth, user, settings.user))) throw forbidden('sign in');
  }

  // With a second way to sign in, the account could unlink its password row, and the mark with it.
  async function beforeLink({ userId }) {
    if (await isTestAccount(userId)) throw forbidden('link another account');
  }

  return { session: { create: { before: beforeSession } }, account: { create: { before: beforeLink } } };
}

async function answer(auth, settings, id, body) {
  if (!(await isFirstSight(auth, id))) throw new Refusal('bad-signature', 'This request was seen before.');
  const found = await findAccount(auth);
  if (found) await revokeAccess(auth, found, settings);

  if (!auth.options.emailAndPassword?.enabled) {
    throw new Refusal(
      'site-not-supported',
      'This site stores no passwords: emailAndPassword is not enabled.',
    );
  }
  if (settings.signIn && auth.options.account?.accountLinking?.allowUnlinkingAll) {
    const reason = 'With allowUnlinkingAll, the test account could erase its own mark. Turn sign-in off.';
    throw new Refusal('site-not-supported', reason);
  }
  const offer = offerFrom(auth, settings, found?.user ?? settings.user);
  const password = passwordIn(auth, body);
  const account = await readyAccount(auth, found, settings.user);

  const made = await auth.password.hash(password);
  const stored = await storeHash(auth, account, made);
  if (!settings.signIn) await storeHash(auth, account, null);
  // A column that cuts the hash must show. A hash that another server has written meanwhile must not.
  const hash = made.startsWith(stored) ? stored : made;
  return {
    ...(await safeToSend(auth, settings, password, hash)),
    signIn: settings.signIn ? offer : undefined,
  };
}

function fromBase64(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

async function keyFrom(secret) {
  try {
    const key = fromBase64(secret.trim().replace(/^whsec_/, ''));
    return await crypto.subtle.importKey('raw', key, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);
  } catch {
    throw new Refusal('no-secret', "Set SALTEDHASHED_SECRET to your site's signing secret.");
  }
}

/** Verifies a Standard Webhooks signature. */
async function isSigned(key, headers, body) {
  const [id, time, signatures] = ['id', 'timestamp', 'signature'].map((name) =>
    headers.get(`webhook-${name}`),
  );
  if (!(id && signatures && Math.abs(Date.now() - Number(time) * 1000) <= TOLERANCE_MS)) return false;
  const signed = bytesOf(`${id}.${time}.${body}`);
  for (const [, signature] of [...signatures.matchAll(/v1,([A-Za-z0-9+/]{43}=)/g)].slice(0, 5)) {
    if (await crypto.subtle.verify('HMAC', key, fromBase64(signature), signed)) return true;
  }
  return false;
}

/** Remembers a request's id, where every server can see it, for as long as its signature could be valid. */
async function isFirstSight({ internalAdapter: store, tables }, id) {
  const expiresAt = new Date(Date.now() + 2 * TOLERANCE_MS);
  const record = { identifier: `saltedhashed:${id}`, value: 'seen', expiresAt };
  if (await store.findVerificationValue(record.identifier)) return false;
  // Reserving is atomic across servers, but needs a recent Better Auth and its verification table.
  if (store.reserveVerificationValue && tables.verification) return store.reserveVerificationValue(record);
  await store.createVerificationValue(record);
  return true;
}

/** Text that is not a JSON object gives nothing. */
function objectIn(text) {
  try {
    const value = JSON.parse(text);
    return Object.getPrototypeOf(value) === Object.prototype ? value : undefined;
  } catch {
    return undefined;
  }
}

function passwordIn(auth, body) {
  const password = objectIn(body)?.password;
  if (typeof password !== 'string') throw new Refusal('bad-request', 'The body must be {"password": "..."}.');
  const { minPasswordLength, maxPasswordLength } = auth.password.config;
  if (password.length < minPasswordLength || password.length > maxPasswordLength) {
    throw new Refusal('password-refused', 'The password is too short or too long for this site.');
  }
  return password;
}

/** How to try the login: the stock route, with the owner's corrections on top. */
function offerFrom(auth, { offer, wrongPasswords }, user) {
  if (wrongPasswords && !['none', 'one', 'all'].includes(wrongPasswords)) {
    throw new Refusal('bad-setting', 'SALTEDHASHED_WRONG_PASSWORDS must be none, one or all.');
  }
  const base = new URL(auth.baseURL).pathname.replace(/\/$/, '');
  const guess = {
    url: `${base}/sign-in/email`,
    username: EMAIL,
    accountUrl: `${base}/get-session?disableCookieCache=true`,
    accountText: NAME,
    json: { usernameField: 'email', passwordField: 'password' },
  };
  const own = objectIn(typeof offer === 'object' ? JSON.stringify(offer) : offer || '{}');
  if (!own || Object.keys(own).some((name) => typeof own[name] !== typeof guess[name])) {
    const fields = Object.keys(guess).join(', ');
    throw new Refusal('bad-setting', `SALTEDHASHED_OFFER must be a JSON object, with any of ${fields}.`);
  }
  // Any other name would bring a check's wrong passwords to a real user.
  if (![undefined, EMAIL, user?.username].includes(own.username)) {
    throw new Refusal('bad-setting', "The username in SALTEDHASHED_OFFER must be the test account's own.");
  }
  // A `json` of null says that the login is a form.
  const json = own.json === null ? undefined : (own.json ?? guess.json);
  return { ...guess, ...own, json, wrongPasswords: wrongPasswords || undefined };
}

/** Knows the account by its mark. The mark has no index, so the usual address is tried first. */
async function findAccount({ adapter, internalAdapter: store }) {
  const atAddress = await store.findUserByEmail(EMAIL, { includeAccounts: true });
  const marked = [...where('providerId', 'credential'), ...where('scope', MARK)];
  const account =
    atAddress?.accounts.find(isOurs) ?? (await adapter.findOne({ model: 'account', where: marked }));
  const user = account && (await store.findUserById(account.userId));
  return user ? { user, account } : undefined;
}

/** Ends whatever an earlier password has won. With sign-in off, the password goes too. */
async function revokeAccess(auth, { user, account }, { signIn }) {
  const { adapter, internalAdapter: store, tables } = auth;
  if (!signIn) await storeHash(auth, account, null);
  await (store.deleteUserSessions ? store.deleteUserSessions(user.id) : store.deleteSessions(user.id));
  for (const model of ['oauthAccessToken', 'oauthRefreshToken', 'passkey']) {
    if (tables[model]) await adapter.deleteMany({ model, where: where('userId', user.id) });
  }

  // Only the API key plugin knows where it keeps keys, and which belong to an organization with the same id.
  const keys = pluginOf(auth, 'api-key')?.endpoints;
  if (!keys) return;
  const session = { user: { ...user, banned: false }, session: { userId: user.id } };
  const asAccount = { context: { ...auth, session }, headers: new Headers() };
  // It lists 100 at a time.
  for (let round = 0; round < 100; round++) {
    const listed = await keys.listApiKeys(asAccount);
    const batch = listed.apiKeys ?? listed;
    if (batch.length === 0) return;
    for (const { id: keyId, configId } of batch) {
      await keys.deleteApiKey({ ...asAccount, body: { keyId, configId: configId ?? undefined } });
    }
  }
  throw new Refusal('site-not-supported', "The test account's API keys could not all be deleted.");
}

/** Resolves to the password row of a test account that may be used, and has its own address and name. */
async function readyAccount(auth, found, ownFields) {
  const holder = await auth.internalAdapter.findUserByEmail(EMAIL);
  if (holder && holder.user.id !== found?.user.id) {
    throw new Refusal('account-taken', `The user ${EMAIL} was not made by this plugin, so it is left alone.`);
  }
  const { user, account } = found ?? (await makeAccount(auth, ownFields));
  if (Object.entries(PROFILE).some(([name, value]) => user[name] !== value)) {
    await auth.adapter.update({ model: 'user', where: where('id', user.id), update: { ...PROFILE } });
  }
  const right = await rightOf(auth, user, ownFields);
  if (right) {
    const remedy = 'Delete it. If all new users get that, give it another value in the `user` option.';
    throw new Refusal('account-has-rights', `The user ${EMAIL} has rights: ${right}. ${remedy}`);
  }
  if (user.banned && !(user.banExpires && new Date(user.banExpires) < new Date())) {
    throw new Refusal('account-disabled', `The user ${EMAIL} is banned.`);
  }
  return account;
}

/** Goes straight to the database, since sign-up hooks send mail, make customers and hand out roles. */
async function makeAccount({ adapter, tables }, ownFields) {
  const dates = { createdAt: new Date(), updatedAt: new Date() };
  const blanks = { string: MARK, number: 0, boolean: false, date: dates.createdAt };
  const isRequired = (field) => field.required !== false && field.defaultValue === undefined;
  const blank = Object.entries(tables.user.fields)
    .filter(([name, field]) => isRequired(field) || (field.type === 'boolean' && RIGHTS.test(name)))
    .map(([name, field]) => [name, blanks[field.type]]);
  // Only the first releases of 1.7 have an `issuer`. The others drop it.
  const kind = { providerId: 'credential', issuer: 'local:credential', scope: MARK };
  let user;
  try {
    const profile = { ...Object.fromEntries(blank), ...ownFields, ...PROFILE, ...dates };
    user = await adapter.create({ model: 'user', data: profile });
    const data = { userId: user.id, accountId: user.id, ...kind, ...dates };
    return { user, account: await adapter.create({ model: 'account', data }) };
  } catch (error) {
    // Left without its mark, the user would pass for someone else's.
    if (user) await adapter.delete({ model: 'user', where: where('id', user.id) });
    throw new Refusal(
      'account-not-made',
      `A field may need a value in the \`user\` option: ${error.message}`,
    );
  }
}

/** Goes straight to the database too, since account hooks tell of a changed password. */
async function storeHash({ adapter }, { id }, password) {
  const update = { password, updatedAt: new Date() };
  return (await adapter.update({ model: 'account', where: where('id', id), update })).password;
}

/** Names a right, if the user has one. Knows the admin and organization plugins, and names like a right's. */
async function rightOf(auth, user, ownFields) {
  const admin = pluginOf(auth, 'admin')?.options ?? {};
  // The admin plugin treats a user with no role as one with the default role.
  const role = user.role || admin.defaultRole;
  const { user: overUsers = [], session: overSessions = [] } = admin.roles?.[role]?.statements ?? {};
  const isAdmin =
    [admin.adminRoles ?? []].flat().includes(role) || overUsers.length + overSessions.length > 0;
  if (isAdmin || RIGHTS.test(role ?? '')) return `the role ${role}`;
  if (admin.adminUserIds?.includes(user.id)) return 'adminUserIds';

  const textOf = (value) => JSON.stringify(value || null).toLowerCase();
  for (const [name, { type, defaultValue }] of Object.entries(auth.tables.user.fields)) {
    if (!RIGHTS.test(name) || type === 'date') continue;
    // What every new user gets is ordinary, unless it is itself a flag that is set, or named like a right.
    const initial = typeof defaultValue === 'function' ? defaultValue() : defaultValue;
    const ordinary = [null, [], {}, 'user', MARK, initial, admin.defaultRole, ownFields?.[name]].map(textOf);
    const value = textOf(user[name]);
    if (value === 'true' || RIGHTS.test(value) || !ordinary.includes(value)) return `the field ${name}`;
  }

  const hasRows = async (model, count) =>
    (await auth.adapter.count({ model, where: where('userId', user.id) })) > count;
  for (const [model, { fields }] of Object.entries(auth.tables)) {
    const grants = ['member', 'teamMember'].includes(model) || RIGHTS.test(model);
    if (grants && fields.userId && (await hasRows(model, 0))) return `a row in ${model}`;
  }
  return (await hasRows('account', 1)) ? 'a linked account' : undefined;
}

/** Resolves to an answer that holds no secret, and that stands for a hash which the site's login accepts. */
async function safeToSend(auth, { pepper, stockVerify }, password, hash) {
  // Many functions throw at a format that is not theirs.
  const passes = (check) =>
    Promise.resolve()
      .then(check)
      .then(Boolean, () => false);
  const loginAccepts = (password, hash) => passes(() => auth.password.verify({ password, hash }));
  const disagrees = (reason) => new Refusal('login-disagrees', reason);

  if (!(await loginAccepts(password, hash))) {
    throw disagrees('`password.verify` does not accept what `password.hash` made, as the database holds it.');
  }
  if (!pepper) {
    const verify = stockVerify ?? ((password, hash) => verifyPassword({ password, hash }));
    if (auth.password.verify === verifyPassword || (await passes(() => verify(password, hash))))
      return { hash };
    const remedy = 'Pass the `pepper` option if it does, and `stockVerify` if it does not.';
    throw new Refusal('may-hold-pepper', `This site's own \`password.hash\` may add a pepper. ${remedy}`);
  }

  const standIn = (password) => pepper.hash(password, 'x'.repeat(pepper.length));
  const answer = await standIn(password);
  // After a long password bcrypt drops the pepper, and then the stand-in and the real one agree.
  const short = bytesOf(password).length > 64 ? password.slice(0, 16) : password;
  if (await loginAccepts(short, short === password ? answer : await standIn(short))) {
    throw new Refusal(
      'may-hold-pepper',
      '`pepper.hash` must use the pepper that it is given, not the real one.',
    );
  }
  const shapeOf = (text) => text.replace(/[\w+/.=-]{20,}/g, ({ length }) => length);
  if (shapeOf(answer) !== shapeOf(hash))
    throw disagrees('`pepper.hash` and `password.hash` differ in scheme or cost.');
  return { hash: answer, pepperLength: pepper.length };
}
