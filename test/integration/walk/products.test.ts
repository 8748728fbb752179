// Each site file of examples/, against the real product. They run side by side, since limiters make them wait.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, test } from 'vitest';
import { startSmtp } from '../../support/smtp.js';
import { editNodeExample } from '../examples/edited-example.js';
import { startWordPress } from '../products/wordpress/site.js';
import { PASSWORD, placeFor } from './real-site.js';

const SITES = join(import.meta.dirname, 'sites');
const cached = (path) => resolve('.cache/products', path);
const verified = { verified: true };

async function walkAllauth(context, FAULT) {
  const place = await placeFor('examples/sites/django-allauth.yml', context);
  const gunicorn = [
    cached('django/6.1/bin/python'),
    '-B',
    '-m',
    'gunicorn',
    '--preload',
    '--no-control-socket',
  ];
  await place.start(
    [...gunicorn, '--pythonpath', SITES, '--bind', `127.0.0.1:${place.port}`, 'allauth_site'],
    { FAULT },
  );
  return place.walk();
}

describe.concurrent('a walk of', { timeout: 600_000 }, () => {
  test('Django with allauth waits for its limiter, and follows its reset mail', async (context) => {
    const report = await walkAllauth(context);
    context
      .expect(report)
      .toMatchObject({ code: 0, grade: 'A', algorithm: 'pbkdf2', found: [], signIn: verified });
    context.expect(report.passed).toEqual(['change', 'signIn', 'reset', 'signUp', 'log', 'mail', 'database']);
    context.expect(report.log).toContain('for a rate limit');
  });

  test('Better Auth waits for its limiter', async (context) => {
    const place = await placeFor('examples/sites/better-auth.yml', context);
    symlinkSync(cached('better-auth/1.7.30/node_modules'), join(place.folder, 'node_modules'));
    cpSync(join(SITES, 'better-auth.mjs'), join(place.folder, 'server.mjs'));
    await place.start([process.execPath, 'server.mjs'], {
      NODE_ENV: 'production',
      BETTER_AUTH_TELEMETRY: '0',
    });
    const report = await place.walk();
    context.expect(report).toMatchObject({ code: 0, grade: 'B', algorithm: 'scrypt', signIn: verified });
    context.expect(report.passed).toEqual(['change', 'signIn', 'signUp', 'profile', 'database']);
    context.expect(report.log).toContain('for a rate limit');
  });
});

describe('a walk of', () => {
  test('a Django whose own change form stores MD5 gets F, for that way alone', async (context) => {
    const report = await walkAllauth(context, 'md5');
    context.expect(report).toMatchObject({ code: 1, grade: 'F', found: ['change: fast-hash'] });
    context.expect(report.passed).toEqual(['signIn', 'reset', 'signUp', 'log', 'mail', 'database']);
  });

  test('a Django whose logger writes request bodies gets F', async (context) => {
    const report = await walkAllauth(context, 'logger');
    context.expect(report).toMatchObject({ code: 1, grade: 'F', found: ['log: password-leaked'] });
  });

  test('a FastAPI token API finds that its tokens outlive a change', async (context) => {
    const place = await placeFor('examples/sites/fastapi.yml', context);
    const uvicorn = [cached('fastapi/bin/python'), '-B', '-m', 'uvicorn', '--app-dir', SITES];
    await place.start([...uvicorn, '--port', String(place.port), 'token_api:app'], {
      OTEL_SDK_DISABLED: 'true',
    });
    await fetch(`${place.url}/api/v1/users/signup`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ email: 'probe@example.com', password: PASSWORD, full_name: 'Probe Account' }),
    });
    const report = await place.walk();
    context
      .expect(report)
      .toMatchObject({ code: 0, grade: 'A+', found: ['change: sessions-survive'], signIn: verified });
  });

  test('WordPress goes through its profile page and its reset mail', async (context) => {
    const place = await placeFor('examples/sites/wordpress.yml', context);
    place.write((text) => text.replaceAll(' wp_', ' shop_'));
    const mails = [];
    mkdirSync(join(place.folder, 'mail'));
    const smtp = await startSmtp({
      async onData(stream, _session, done) {
        const mail = await buffer(stream);
        writeFileSync(join(place.folder, 'mail', String(1000 + mails.push(mail))), mail);
        done();
      },
    });
    const site = await startWordPress('6.8', { ...place, smtpPort: Number(new URL(smtp.url).port) });
    context.onTestFinished(() => site.stop());
    const user = {
      user_login: 'probe',
      user_pass: PASSWORD,
      user_email: 'probe@example.com',
      display_name: 'Probe Account',
    };
    await site.php('return wp_insert_user($a);', user);

    const [MYSQL_HOST, MYSQL_TCP_PORT] = JSON.parse(
      readFileSync(join(site.root, 'site.json'), 'utf8'),
    ).DB_HOST.split(':');
    const report = await place.walk({ MYSQL_HOST, MYSQL_TCP_PORT, USER: 'root' });
    context.expect(report).toMatchObject({ code: 0, grade: 'A', algorithm: 'bcrypt', signIn: verified });
    context.expect(report.passed).toEqual(['change', 'signIn', 'reset', 'profile', 'mail', 'metadata']);
    context.expect(mails.filter((mail) => mail.includes('To: probe@example.com')).length).toBeGreaterThan(8);
  });

  test.for([
    [{}, { code: 0, grade: 'A+', found: [] }],
    [{ WEAK_RESET: 'true' }, { code: 1, grade: 'C', found: ['reset: low-cost'] }],
  ])('the Node example with %j', async ([env, expected], context) => {
    const place = await placeFor('examples/node/site.yml', context);
    editNodeExample(place.folder, []);
    place.write();
    await place.start([process.execPath, 'server.js'], { SALTEDHASHED_PASSWORD: PASSWORD, ...env });
    context.expect(await place.walk()).toMatchObject({ ...expected, signIn: verified });
  });
});
