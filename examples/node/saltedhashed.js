// If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
// this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
// the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
// answer, treat it as known to all who have held the signing secret, and replace both.

import { Webhook, WebhookVerificationError } from 'standardwebhooks';
import { changePassword, findUser, hashPassword, PEPPER, refusal, signUp, TEST_SIGN_IN } from './users.js';

// The site fixes the account. No request can name another.
const EMAIL = 'test-account@saltedhashed.invalid';
const NAME = 'SaltedHashed test account';
const SIGN_IN = { url: '/login', username: EMAIL, accountUrl: '/account', accountText: NAME };

// A signature is good from five minutes before its timestamp to five minutes after.
const REMEMBER_MS = 11 * 60 * 1000;

async function refuseRepeat(db, id) {
  const forgetBefore = Date.now() - REMEMBER_MS;
  await db.deleteFrom('saltedhashed_requests').where('seen_at', '<', forgetBefore).execute();
  const { numInsertedOrUpdatedRows } = await db
    .insertInto('saltedhashed_requests')
    .values({ id, seen_at: Date.now() })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow();
  if (numInsertedOrUpdatedRows === 0n) throw refusal(401, 'This request has been seen before.');
}

function challengeIn({ body = '', headers }, webhook) {
  if (!webhook) throw refusal(503, 'SALTEDHASHED_SECRET is not set.');
  try {
    return webhook.verify(body, headers);
  } catch (error) {
    if (error instanceof WebhookVerificationError) {
      throw refusal(401, 'The signature is missing, wrong or too old.');
    }
    throw refusal(400, 'The body is not a challenge.');
  }
}

/** Sets the password through the site's own code, and reads the column back. */
async function setTestPassword(db, password) {
  const user = await findUser(db, EMAIL);
  if (!user) {
    await signUp(db, { email: EMAIL, password });
    await db
      .updateTable('users')
      .set({ name: NAME, is_test_account: 1 })
      .where('email', '=', EMAIL)
      .execute();
  } else if (user.is_test_account && user.role === null) {
    await changePassword(db, EMAIL, password);
  } else {
    throw refusal(409, `${EMAIL} was made by someone else, or has gained rights.`);
  }
  return (await findUser(db, EMAIL)).password_hash;
}

/** Tells SaltedHashed what the database holds for a password, and where to try it. */
export default async function saltedhashed(app, { db }) {
  const { SALTEDHASHED_SECRET: secret, SALTEDHASHED_TOKEN: token } = process.env;
  const webhook = secret && new Webhook(secret);

  if (token) app.get('/.well-known/saltedhashed.txt', async () => token);

  // The signature covers the bytes as sent, so this plugin, and only this one, leaves them unparsed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, body) => body);

  app.post('/saltedhashed', { bodyLimit: 4096 }, async (request) => {
    const password = challengeIn(request, webhook)?.password;
    await refuseRepeat(db, request.headers['webhook-id']);

    // In one transaction, so that a check which overlaps this one cannot change what we read back.
    const stored = await db.transaction().execute((transaction) => setTestPassword(transaction, password));
    const signIn = TEST_SIGN_IN ? SIGN_IN : undefined;
    if (PEPPER.length === 0) return { hash: stored, signIn };

    // The row has the real pepper, so it stays here.
    const standIn = Buffer.alloc(PEPPER.length, 'x');
    return { hash: await hashPassword(password, standIn), pepperLength: standIn.length, signIn };
  });
}
