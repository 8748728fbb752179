// Better Auth as it runs in production, with its own limiter. It is copied beside a node_modules.
import { createServer } from 'node:http';
import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { toNodeHandler } from 'better-auth/node';
import { SqliteDialect } from 'kysely';
import Database from 'libsql';

const { PORT, PASSWORD: password } = process.env;
const options = {
  baseURL: `http://127.0.0.1:${PORT}`,
  secret: 'not a secret, since it is only for these tests',
  database: { type: 'sqlite', dialect: new SqliteDialect({ database: new Database('auth.db') }) },
  telemetry: { enabled: false },
  emailAndPassword: { enabled: true },
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);
await auth.api.signUpEmail({ body: { email: 'probe@example.com', password, name: 'Probe Account' } });

const handle = toNodeHandler(auth);
createServer((request, response) => {
  // As a proxy would. The limiter counts by this address.
  request.headers['x-forwarded-for'] = request.socket.remoteAddress;
  handle(request, response);
}).listen(Number(PORT), '127.0.0.1');
