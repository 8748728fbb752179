import cookie from '@fastify/cookie';
import formbody from '@fastify/formbody';
import { refusal, signedInUser, signIn } from './users.js';

const LOGIN_FORM = `<form method="post" action="/login">
  <p><label>Email address <input name="email" type="email" autocomplete="username" required></label>
  <p><label>Password <input name="password" type="password" autocomplete="current-password" required></label>
  <p><button>Sign in</button>
</form>`;

const escapeHtml = (text) => text.replace(/[&<>"']/g, (symbol) => `&#${symbol.charCodeAt(0)};`);

function page(reply, title, html) {
  return reply
    .type('text/html; charset=utf-8')
    .header('cache-control', 'no-store')
    .send(`<!doctype html><html lang="en"><title>${title}</title><h1>${title}</h1>${html}</html>`);
}

/** The login form and the account page. Every user has the same ones, the test account too. */
export default async function pages(app, { db }) {
  await app.register(cookie);
  await app.register(formbody);

  app.get('/login', (_request, reply) => page(reply, 'Sign in', LOGIN_FORM));

  app.post('/login', async ({ body, headers }, reply) => {
    if (headers['sec-fetch-site'] === 'cross-site') throw refusal(403, 'That form is from another site.');
    const token = await signIn(db, String(body?.email), String(body?.password));
    if (!token) return page(reply.code(401), 'Sign in', `<p>Wrong address or password.</p>${LOGIN_FORM}`);
    return reply.setCookie('session', token, { httpOnly: true, secure: 'auto' }).redirect('/account', 303);
  });

  app.get('/account', async ({ cookies }, reply) => {
    const user = await signedInUser(db, cookies.session ?? '');
    if (!user) return reply.redirect('/login', 303);
    return page(reply, 'Your account', `<p>Signed in as ${escapeHtml(user.name ?? user.email)}.</p>`);
  });
}
