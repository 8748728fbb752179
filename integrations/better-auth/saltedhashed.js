// Lets SaltedHashed check how this site stores passwords. Each signed request sets the password of one test
// account, which has no rights, and is answered with what the database then holds for it.
import { APIError, createAuthEndpoint } from 'better-auth/api';

const EMAIL = 'saltedhashed@saltedhashed.invalid';
const NAME = 'SaltedHashed test account';
/** Kept in the `scope` of the account's password row, which nothing else uses and no visitor can set. */
const MARK = 'saltedhashed';
const TOLERANCE_MS = 300_000;

const refusal = (status, message) => new APIError(status, { message });
const bytesOf = (text) => new TextEncoder().encode(text);
const isOurs = (account) => account.providerId === 'credential' && account.scope === MARK;

/**
 * @param {object} [options]
 * @param {string} [options.secret] In place of SALTEDHASHED_SECRET.
 * @param {string} [options.token] In place of SALTEDHASHED_TOKEN.
 * @param {boolean} [options.signIn] In place of SALTEDHASHED_SIGN_IN.
 * @param {Record<string, unknown>} [options.user] The test account's values for user fields of your own.
 * @param {{ length: number, hash: (password: string, pepper: string) => Promise<string> }} [options.pepper]
 *   Needed if your own `password.hash` adds a pepper: its length in bytes, and the function that uses it.
 */
export function saltedhashed(options = {}) {
  const env = globalThis.process?.env ?? {};
  const {
    secret = env.SALTEDHASHED_SECRET,
    token = env.SALTEDHASHED_TOKEN,
    signIn = env.SALTEDHASHED_SIGN_IN === 'true',
    pepper,
  } = options;
  let queue = Promise.resolve();

  async function answer(auth, id, body) {
    if (!(await isFirstSight(auth, id))) throw refusal('UNAUTHORIZED', 'This request was seen before.');
    const password = passwordIn(auth, body);
    const stored = await setPassword(auth, password, options.user);
    const base = new URL(auth.baseURL).pathname.replace(/\/$/, '');
    const offer = {
      url: `${base}/sign-in/email`,
      username: EMAIL,
      accountUrl: `${base}/get-session?disableCookieCache=true`,
      accountText: NAME,
      json: { usernameField: 'email', passwordField: 'password' },
    };
    return {
      hash: pepper ? await pepper.hash(password, 'x'.repeat(pepper.length)) : stored,
      pepperLength: pepper?.length,
      signIn: signIn ? offer : undefined,
    };
  }

  return /** @satisfies {import('better-auth').BetterAuthPlugin} */ ({
    id: 'saltedhashed',

    // Every way of signing in ends by making a session, so that is where the account is kept out.
    init(auth) {
      async function before(session) {
        if ((await auth.internalAdapter.findAccounts(session.userId)).some(isOurs)) {
          throw refusal('FORBIDDEN', 'Sign-in is turned off for the SaltedHashed test account.');
        }
      }
      return signIn ? {} : { options: { databaseHooks: { session: { create: { before } } } } };
    },

    async onRequest(request) {
      if (token && new URL(request.url).pathname.endsWith('/.well-known/saltedhashed.txt')) {
        return { response: new Response(`${token}\n`) };
      }
    },

    endpoints: {
      // The signature covers the bytes as sent, so the body is left unparsed.
      saltedhashed: createAuthEndpoint(
        '/saltedhashed',
        { method: 'POST', disableBody: true },
        async (ctx) => {
          const key = await keyFrom(secret);
          const { headers } = ctx.request;
          const body = await ctx.request.text();
          if (!(await isSigned(key, headers, body))) {
            throw refusal('UNAUTHORIZED', 'The signature is missing, wrong or too old.');
          }
          // One at a time, so that requests which overlap make one account between them.
          const turn = queue.then(() => answer(ctx.context, headers.get('webhook-id'), body));
          queue = turn.catch(() => {});
          return ctx.json(await turn);
        },
      ),
    },
  });
}

/** A check's report gives only the status, so the owner reads the reason in the log. */
function logged(auth, status, message) {
  auth.logger.error(`SaltedHashed: ${message}`);
  return refusal(status, message);
}

function fromBase64(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

async function keyFrom(secret) {
  try {
    const key = fromBase64(secret.trim().replace(/^whsec_/, ''));
    return await crypto.subtle.importKey('raw', key, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);
  } catch {
    throw refusal('SERVICE_UNAVAILABLE', "Set SALTEDHASHED_SECRET to your site's signing secret.");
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

function passwordIn(auth, body) {
  let password;
  try {
    ({ password } = JSON.parse(body));
  } catch {
    // Refused below, like any other body without a password.
  }
  if (typeof password !== 'string') throw refusal('BAD_REQUEST', 'The body must be {"password": "..."}.');
  const { minPasswordLength, maxPasswordLength } = auth.password.config;
  if (password.length < minPasswordLength || password.length > maxPasswordLength) {
    throw refusal('UNPROCESSABLE_ENTITY', 'The password is too short or too long for this site.');
  }
  // Should the site's own function add a pepper, bcrypt would keep so little of it that it could be guessed.
  const { length } = bytesOf(password);
  if (auth.options.emailAndPassword?.password?.hash && length > 64 && length < 72) {
    throw refusal('UNPROCESSABLE_ENTITY', 'No check sends a password of 65 to 71 bytes.');
  }
  return password;
}

/** Resolves to the stored hash. */
async function setPassword(auth, password, ownFields) {
  if (!auth.options.emailAndPassword?.enabled) {
    throw logged(auth, 'NOT_IMPLEMENTED', 'This site stores no passwords: emailAndPassword is not enabled.');
  }
  const store = auth.internalAdapter;
  const { user, accounts } =
    (await store.findUserByEmail(EMAIL, { includeAccounts: true })) ?? (await makeAccount(auth, ownFields));
  if (accounts.length !== 1 || !isOurs(accounts[0]) || (await hasRights(auth, user, ownFields))) {
    throw logged(auth, 'CONFLICT', `The user ${EMAIL} is someone else's, or has gained rights.`);
  }
  const hash = await auth.password.hash(password);
  const { password: stored } = await store.updateAccount(accounts[0].id, { password: hash });
  await (store.deleteUserSessions ? store.deleteUserSessions(user.id) : store.deleteSessions(user.id));
  // A column that cuts the hash must show. A hash that another server has written meanwhile must not.
  return hash.startsWith(stored) ? stored : hash;
}

/** Goes straight to the database, since sign-up hooks send mail, make customers and hand out roles. */
async function makeAccount({ adapter, tables }, ownFields) {
  const dates = { createdAt: new Date(), updatedAt: new Date() };
  const blanks = { string: MARK, number: 0, boolean: false, date: dates.createdAt };
  const required = Object.entries(tables.user.fields)
    .filter(([, field]) => field.required !== false && field.defaultValue === undefined)
    .map(([name, field]) => [name, blanks[field.type]]);
  const profile = { ...ownFields, name: NAME, email: EMAIL, emailVerified: true, ...dates };
  const user = await adapter.create({ model: 'user', data: { ...Object.fromEntries(required), ...profile } });
  // Only the first releases of 1.7 have an `issuer`. The others drop it.
  const kind = { providerId: 'credential', issuer: 'local:credential', scope: MARK };
  try {
    const data = { userId: user.id, accountId: user.id, ...kind, ...dates };
    return { user, accounts: [await adapter.create({ model: 'account', data })] };
  } catch (error) {
    // Left without its mark, the user would pass for someone else's.
    await adapter.delete({ model: 'user', where: [{ field: 'id', value: user.id }] });
    throw error;
  }
}

/** Knows the admin and organization plugins, and user fields that are named like a right. */
async function hasRights({ adapter, options, tables }, user, ownFields) {
  const admin = options.plugins.find(({ id }) => id === 'admin')?.options ?? {};
  if (admin.adminUserIds?.includes(user.id)) return true;
  // The admin plugin treats a user with no role as one with the default role.
  if ([admin.adminRoles ?? 'admin'].flat().includes(admin.defaultRole)) return true;
  const textOf = (value) => JSON.stringify(value || null).toLowerCase();
  for (const [name, { defaultValue }] of Object.entries(tables.user.fields)) {
    if (!/role|admin|staff|superuser|permission/i.test(name)) continue;
    const initial = typeof defaultValue === 'function' ? defaultValue() : defaultValue;
    const ordinary = [null, [], {}, 'user', MARK, initial, admin.defaultRole, ownFields?.[name]];
    if (!ordinary.map(textOf).includes(textOf(user[name]))) return true;
  }
  const where = [{ field: 'userId', value: user.id }];
  return Boolean(tables.member && (await adapter.findOne({ model: 'member', where })));
}
