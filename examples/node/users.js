import argon2 from 'argon2';

const MEMORY_KIB = Number(process.env.ARGON2_MEMORY_KIB ?? 65536);

class SignUpRefused extends Error {
  statusCode = 422;
}

/** The one place where a password becomes a row. `db` may be a transaction. */
export async function signUp(db, { email, password }) {
  if (typeof email !== 'string' || !email.includes('@')) {
    throw new SignUpRefused('Give an email address.');
  }
  if (typeof password !== 'string' || password.length < 8) {
    throw new SignUpRefused('Choose a password of at least 8 characters.');
  }
  const hash = await argon2.hash(password, { memoryCost: MEMORY_KIB });
  const { numInsertedOrUpdatedRows } = await db
    .insertInto('users')
    .values({ email, password_hash: hash })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirstOrThrow();
  if (numInsertedOrUpdatedRows === 0n) throw new SignUpRefused('That address is taken.');
}
