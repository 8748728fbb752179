import { readFileSync } from 'node:fs';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';

const database = new Database(process.env.DATABASE_PATH ?? 'shop.sqlite3', { timeout: 5000 });
database.exec(readFileSync(new URL('schema.sql', import.meta.url), 'utf8'));

export const db = new Kysely({ dialect: new SqliteDialect({ database }) });
