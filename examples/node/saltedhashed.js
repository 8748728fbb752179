import { randomUUID } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { signUp } from './users.js';

/** Tells SaltedHashed what the database would hold for a password. */
export default async function saltedhashed(app, { db }) {
  const secret = process.env.SALTEDHASHED_SECRET;
  if (!secret) throw new Error("Set SALTEDHASHED_SECRET to your site's signing secret.");
  const webhook = new Webhook(secret);

  // The signature covers the bytes as sent, so this plugin, and only this one, leaves them unparsed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, body) => body);

  app.post('/saltedhashed', { bodyLimit: 4096 }, async (request, reply) => {
    let challenge;
    try {
      challenge = webhook.verify(request.body, request.headers);
    } catch {
      return reply.code(401).send({ error: 'The signature is missing, wrong or too old.' });
    }

    const email = `${randomUUID()}@saltedhashed.invalid`;
    const transaction = await db.startTransaction().execute();
    try {
      await signUp(transaction, { email, password: challenge?.password });
      return await transaction
        .selectFrom('users')
        .select('password_hash as hash')
        .where('email', '=', email)
        .executeTakeFirstOrThrow();
    } finally {
      await transaction.rollback().execute();
    }
  });
}
