import cookie from '@fastify/cookie';
import formbody from '@fastify/formbody';
import { mailResetLink, resetPassword } from './resets.js';
import { changePassword, passwordMatches, refusal, signedInUser, signIn } from './users.js';

const field = (label, name, type, autocomplete) =>
  `<p><label>${label} <input name="${name}" type="${type}" autocomplete="${autocomplete}" required></label>`;
const form = (button, ...fields) =>
  `<form method="post">${fields.join('')}<p><button>${button}</button></form>`;

const EMAIL = field('Email address', 'email', 'email', 'username');
const PASSWORD = field('Password', 'password', 'password', 'current-password');
const NEW_PASSWORD = field('New password', 'newPassword', 'password', 'new-password');
const LOGIN_FORM = `${form('Sign in', EMAIL, PASSWORD)}<a href="/forgot">I forgot my password</a>`;
const CHANGE_FORM = form('Change', PASSWORD, NEW_PASSWORD);

const escapeHtml = (text) => text.replace(/[&<>"']/g, (symbol) => `&#${symbol.charCodeAt(0)};`);

function page(reply, title, html) {
  return reply
    .type('text/html; charset=utf-8')
    .header('cache-control', 'no-store')
    .send(`<!doctype html><html lang="en"><title>${title}</title><h1>${title}</h1>${html}</html>`);
}

/** Every user has the same pages, the test account too. */
export default async function pages(app, { db }) {
  await app.register(cookie);
  await app.register(formbody);
  app.addHook('onRequest', async ({ method, headers }) => {
    if (method === 'POST' && headers['sec-fetch-site'] === 'cross-site')
      throw refusal(403, 'That form is from another site.');
  });

  const forUser = (handle) => async (request, reply) => {
    const user = await signedInUser(db, request.cookies.session ?? '');
    return user ? handle(user, request.body, reply) : reply.redirect('/login', 303);
  };

  app.get('/login', (_request, reply) => page(reply, 'Sign in', LOGIN_FORM));
  app.post('/login', async ({ body }, reply) => {
    const token = await signIn(db, String(body?.email), String(body?.password));
    if (!token) return page(reply.code(401), 'Sign in', `<p>Wrong address or password.</p>${LOGIN_FORM}`);
    return reply.setCookie('session', token, { httpOnly: true, secure: 'auto' }).redirect('/account', 303);
  });

  const account = ({ name, email }, _body, reply) =>
    page(
      reply,
      'Your account',
      `<p>Signed in as ${escapeHtml(name ?? email)}.</p><a href="/account/password">Change my password</a>`,
    );
  app.get('/account', forUser(account));

  async function change(user, body, reply) {
    if (!(await passwordMatches(user.password_hash, String(body?.password))))
      return page(reply.code(401), 'Change your password', `<p>Wrong password.</p>${CHANGE_FORM}`);
    await changePassword(db, user.email, body.newPassword);
    return reply.redirect('/login', 303);
  }
  app.get(
    '/account/password',
    forUser((_user, _body, reply) => page(reply, 'Change your password', CHANGE_FORM)),
  );
  app.post('/account/password', forUser(change));

  app.get('/forgot', (_request, reply) => page(reply, 'Reset your password', form('Mail me a link', EMAIL)));
  app.post('/forgot', async ({ body }, reply) => {
    // Never the Host header, which whoever asks can choose.
    await mailResetLink(db, String(body?.email), app.listeningOrigin);
    return page(reply, 'Look in your mail', '<p>If that address has an account, a link is on its way.</p>');
  });

  app.get('/reset', (_request, reply) => page(reply, 'Choose a password', form('Save', NEW_PASSWORD)));
  app.post('/reset', async ({ query, body }, reply) => {
    if (await resetPassword(db, String(query.token), body?.newPassword)) return reply.redirect('/login', 303);
    return page(reply.code(410), 'That link has expired', '<a href="/forgot">Ask for another</a>');
  });
}
