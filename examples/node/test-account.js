import argon2 from 'argon2';
import { changePassword, findUser, hashPassword, PEPPER, passwordMatches, signUp } from './users.js';

// The site fixes the account. No request can name another. Mail to example.com reaches nobody, and
// validators that refuse an address under .invalid take it.
const EMAIL = 'saltedhashed@example.com';
const NAME = 'SaltedHashed test account';
const SIGN_IN = { url: '/login', username: EMAIL, accountUrl: '/account', accountText: NAME };

export class Refusal extends Error {
  constructor(statusCode, code, message) {
    super(message);
    Object.assign(this, { statusCode, code });
  }
}

// The account can change its own address and name, but not this column.
const testAccount = (db) => db.selectFrom('users').where('is_test_account', '=', 1);

/** If your users can get tokens or keys, revoke the test account's here too. */
export function endSessions(db) {
  return db.deleteFrom('sessions').where('email', 'in', testAccount(db).select('email')).execute();
}

function objectIn(json) {
  try {
    const value = JSON.parse(json);
    return value?.constructor === Object ? value : undefined;
  } catch {
    return undefined;
  }
}

export function signInOffer({ SALTEDHASHED_OFFER, SALTEDHASHED_WRONG_PASSWORDS }) {
  const wrongPasswords = SALTEDHASHED_WRONG_PASSWORDS || undefined;
  if (![undefined, 'none', 'one', 'all'].includes(wrongPasswords)) {
    throw new Refusal(503, 'bad-setting', 'SALTEDHASHED_WRONG_PASSWORDS must be none, one or all.');
  }
  const changes = objectIn(SALTEDHASHED_OFFER || '{}');
  const offer = { ...SIGN_IN, ...changes, wrongPasswords };
  // Otherwise a real user would get the check's wrong passwords.
  if (!changes || offer.username !== EMAIL) {
    throw new Refusal(503, 'bad-setting', 'SALTEDHASHED_OFFER must be a JSON object, for no other username.');
  }
  return offer;
}

/** Sets the password through the site's own code, and reads the column back. */
async function setTestPassword(db, password) {
  const account = await testAccount(db).selectAll().executeTakeFirst();
  const holder = await findUser(db, EMAIL);
  if (holder && !holder.is_test_account)
    throw new Refusal(409, 'account-taken', `Someone else has ${EMAIL}.`);

  if (account) await changePassword(db, account.email, password);
  else await signUp(db, { email: EMAIL, password });
  await db
    .updateTable('users')
    .set({ email: EMAIL, name: NAME, is_test_account: 1 })
    .where('email', '=', account?.email ?? EMAIL)
    .execute();

  // Looking last also finds a role that sign-up gave. A refusal rolls the transaction back.
  const { role, password_hash } = await findUser(db, EMAIL);
  if (role !== null) throw new Refusal(409, 'account-has-rights', `${EMAIL} has a role.`);
  return password_hash;
}

export async function answerFor(db, password) {
  // In one transaction, so that a check which overlaps this one cannot change what we read back.
  const stored = await db.transaction().execute((transaction) => setTestPassword(transaction, password));
  if (!(await passwordMatches(stored, password).catch(() => false))) {
    throw new Refusal(501, 'login-disagrees', 'The login does not accept what was stored.');
  }

  // A row that holds the real pepper stays here.
  const standIn = Buffer.alloc(PEPPER.length, 'x');
  const hash = standIn.length > 0 ? await hashPassword(password, standIn) : stored;
  // Ask the library itself, and not the site's code, which might add a secret.
  if (!(await argon2.verify(hash, password, { secret: standIn }))) {
    throw new Refusal(501, 'may-hold-pepper', 'The hash depends on more than the password.');
  }
  return { hash, pepperLength: standIn.length || undefined };
}
