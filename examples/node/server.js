import Fastify from 'fastify';
import { db } from './database.js';
import pages from './pages.js';
import saltedhashed from './saltedhashed.js';
import { findUser, signUp } from './users.js';

// The ordinary account that site.yml names.
const { SALTEDHASHED_PASSWORD: password } = process.env;
const email = 'probe@example.com';
if (password && !(await findUser(db, email))) await signUp(db, { email, password }, 'Probe Account');

// A reset link's token must stay out of the log.
const req = ({ method, url }) => ({ method, path: url.split('?')[0] });
const app = Fastify({ logger: { serializers: { req } } });
app.post('/signup', async (request, reply) => {
  await signUp(db, request.body ?? {});
  return reply.code(201).send();
});
app.register(pages, { db });
app.register(saltedhashed, { db });

await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 8000) });
