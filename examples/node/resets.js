import { appendFile } from 'node:fs/promises';
import { changePassword, digestOf, findUser, hashPassword, newToken } from './users.js';

const LINK_MS = 60 * 60 * 1000;
/** A fault for a walk to find: the reset has hashing code of its own, which nobody kept up to date. */
const hashForReset = process.env.WEAK_RESET
  ? (password) => hashPassword(password, undefined, 256)
  : hashPassword;

/** A real site would send this line as a mail. */
export async function mailResetLink(db, email, origin) {
  const user = await findUser(db, email);
  if (!user || user.is_test_account) return;
  const token = newToken();
  await db
    .insertInto('resets')
    .values({ token_digest: digestOf(token), email, expires_at: Date.now() + LINK_MS })
    .execute();
  await appendFile('outbox.txt', `To ${email}: choose a new password at ${origin}/reset?token=${token}\n`);
}

/** Resolves to whether the link was still good. */
export async function resetPassword(db, token, password) {
  return db.transaction().execute(async (transaction) => {
    const reset = await transaction
      .deleteFrom('resets')
      .where('token_digest', '=', digestOf(token))
      .where('expires_at', '>', Date.now())
      .returning('email')
      .executeTakeFirst();
    if (reset) await changePassword(transaction, reset.email, password, hashForReset);
    return reset !== undefined;
  });
}
