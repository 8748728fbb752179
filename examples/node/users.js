import { createHash, randomBytes } from 'node:crypto';
import argon2 from 'argon2';

const MEMORY_KIB = Number(process.env.ARGON2_MEMORY_KIB ?? 65536);
const SESSION_MS = 24 * 60 * 60 * 1000;

/** Optional: a secret that goes into every hash and is kept out of the database. */
export const PEPPER = Buffer.from(process.env.PEPPER ?? '');
/** While this is on, the signing secret is a way into SaltedHashed's test account. */
export const TEST_SIGN_IN = process.env.SALTEDHASHED_SIGN_IN === 'true';

export function refusal(statusCode, message) {
  return Object.assign(new Error(message), { statusCode });
}

/** The one place where a password becomes a hash. */
export function hashPassword(password, pepper = PEPPER, memoryCost = MEMORY_KIB) {
  if (typeof password !== 'string' || password.length < 8) {
    throw refusal(422, 'Choose a password of at least 8 characters.');
  }
  return argon2.hash(password, { memoryCost, secret: pepper });
}

/** The one place where a password is checked. */
export async function passwordMatches(hash, password) {
  return argon2.verify(hash, password, { secret: PEPPER });
}

export function findUser(db, email) {
  return db.selectFrom('users').selectAll().where('email', '=', email).executeTakeFirst();
}

export async function signUp(db, { email, password }, name = null) {
  if (typeof email !== 'string' || !email.includes('@')) throw refusal(422, 'Give an email address.');
  const { numInsertedOrUpdatedRows } = await db
    .insertInto('users')
    .values({ email, name, password_hash: await hashPassword(password) })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow();
  if (numInsertedOrUpdatedRows === 0n) throw refusal(422, 'That address is taken.');
}

/** Also signs the user out everywhere. */
export async function changePassword(db, email, password, hashWith = hashPassword) {
  const hash = await hashWith(password);
  await db.updateTable('users').set({ password_hash: hash }).where('email', '=', email).execute();
  await db.deleteFrom('sessions').where('email', '=', email).execute();
}

const isActive = (user) => user && (!user.is_test_account || (TEST_SIGN_IN && user.role === null));
export const newToken = () => randomBytes(32).toString('base64url');
export const digestOf = (token) => createHash('sha256').update(token).digest('hex');

/** Resolves to a new session's token, or to nothing if the address or the password is wrong. */
export async function signIn(db, email, password) {
  const user = await findUser(db, email);
  if (!isActive(user)) return undefined;
  const matches = await passwordMatches(user.password_hash, password);
  if (!matches) return undefined;

  const token = newToken();
  const session = { token_digest: digestOf(token), email, expires_at: Date.now() + SESSION_MS };
  await db.insertInto('sessions').values(session).execute();
  return token;
}

export async function signedInUser(db, token) {
  const user = await db
    .selectFrom('sessions')
    .innerJoin('users', 'users.email', 'sessions.email')
    .selectAll('users')
    .where('token_digest', '=', digestOf(token))
    .where('expires_at', '>', Date.now())
    .executeTakeFirst();
  return isActive(user) ? user : undefined;
}
