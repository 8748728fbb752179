import { readFileSync } from 'node:fs';
import Fastify from 'fastify';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pages from './pages.js';
import saltedhashed from './saltedhashed.js';
import { signUp } from './users.js';

const database = new Database(process.env.DATABASE_PATH ?? 'shop.sqlite3', { timeout: 5000 });
database.exec(readFileSync(new URL('schema.sql', import.meta.url), 'utf8'));
const db = new Kysely({ dialect: new SqliteDialect({ database }) });

const app = Fastify({ logger: true });
app.post('/signup', async (request, reply) => {
  await signUp(db, request.body ?? {});
  return reply.code(201).send();
});
app.register(pages, { db });
app.register(saltedhashed, { db });

await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 8000) });
