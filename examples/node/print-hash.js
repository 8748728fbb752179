// The `read` command of site.yml.
import { db } from './database.js';

const email = process.env.SALTEDHASHED_USERNAME;
const user = await db
  .selectFrom('users')
  .select('password_hash')
  .where('email', '=', email)
  .executeTakeFirst();
console.log(user?.password_hash ?? '');
