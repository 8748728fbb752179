// If your site has a pepper, never answer with a hash made with it: with bcrypt, whoever can call
// this endpoint could read the pepper byte by byte. Hash with a stand-in, one "x" for each byte of
// the pepper, and give that count as "pepperLength" beside "hash". If the real one has been in an
// answer, treat it as known to all who have held the signing secret, and replace both.

import { Webhook, WebhookVerificationError } from 'standardwebhooks';
import { answerFor, endSessions, Refusal, signInOffer } from './test-account.js';
import { TEST_SIGN_IN } from './users.js';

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
  if (numInsertedOrUpdatedRows === 0n)
    throw new Refusal(401, 'bad-signature', 'This request was seen before.');
}

/** Checks the signature. Returns nothing for a signed body that is not JSON. */
function signedBody({ body = '', headers }, webhook) {
  if (!webhook) throw new Refusal(503, 'no-secret', 'SALTEDHASHED_SECRET is not set.');
  try {
    return webhook.verify(body, headers);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    if (!(error instanceof WebhookVerificationError)) throw error;
    throw new Refusal(401, 'bad-signature', 'The signature is missing, wrong or too old.');
  }
}

/** Tells SaltedHashed what the database holds for a password, and where to try it. */
export default async function saltedhashed(app, { db }) {
  const { SALTEDHASHED_SECRET: secret, SALTEDHASHED_TOKEN: token } = process.env;
  const webhook = secret && new Webhook(secret);

  if (token) app.get('/.well-known/saltedhashed.txt', async () => token);

  // The signature covers the bytes as sent, so this plugin, and only this one, leaves them unparsed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, body) => body);

  app.setErrorHandler((error, _request, reply) => {
    // A 422 comes from the site's own rules for passwords.
    const code = error instanceof Refusal ? error.code : error.statusCode === 422 && 'password-refused';
    if (!code) throw error;
    return reply.code(error.statusCode).send({ code, error: error.message });
  });

  app.post('/saltedhashed', { bodyLimit: 4096 }, async (request) => {
    const password = signedBody(request, webhook)?.password;
    await refuseRepeat(db, request.headers['webhook-id']);
    // First, so that no refusal leaves the account a way in.
    if (!TEST_SIGN_IN) await endSessions(db);
    if (typeof password !== 'string') throw new Refusal(400, 'bad-request', 'The body is not a challenge.');

    const offer = signInOffer(process.env);
    return { ...(await answerFor(db, password)), signIn: TEST_SIGN_IN ? offer : undefined };
  });
}
