// One slip in the Node example's login, which no hash can show, seen by the service and by the command.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { freePort } from '../../support/loopback.js';
import { scratchFolder } from '../../support/scratch.js';
import { startService } from '../../support/service.js';
import { startSmtp } from '../../support/smtp.js';
import { check, SECRET } from '../requests.js';
import { editNodeExample } from './edited-example.js';
import { startExample } from './stacks.js';

const copyWithoutTheAwait = () =>
  editNodeExample(scratchFolder(), [['await passwordMatches', 'passwordMatches']]);

async function deploy(env, cwd) {
  const example = await startExample(
    'node',
    { SALTEDHASHED_SIGN_IN: 'true', ARGON2_MEMORY_KIB: '19456', ...env },
    { cwd },
  );
  onTestFinished(() => example.stop());
  return example;
}

test('the next scheduled check gives an F, takes the verified badge and alerts the owner', async () => {
  const [smtp, port] = await Promise.all([startSmtp(), freePort()]);
  const service = await startService({ SMTP_URL: smtp.url });
  const owner = await service.owner();
  const site = await owner.register(`http://127.0.0.1:${port}`);
  const statusPage = async () => (await fetch(`${service.url}/status/${site.host}`)).text();
  const env = {
    PORT: String(port),
    DATABASE_PATH: join(scratchFolder(), 'shop.sqlite3'),
    SALTEDHASHED_SECRET: site.signingSecret,
    SALTEDHASHED_TOKEN: site.ownershipToken,
  };

  const sound = await deploy(env);
  expect((await owner.call('POST', `/sites/${site.id}/ownership`)).status).toBe(200);
  await owner.latest(site, { grade: 'A+', signIn: { verified: true, path: '/login' } });
  await eventually(async () => expect(await service.badge(site.host)).toMatch(/^A\+ .*sign-in verified/));
  expect(await statusPage()).toContain('test account');
  expect(await statusPage()).not.toContain('/login');

  await sound.stop();
  await deploy(env, copyWithoutTheAwait());
  expect(await service.nextScheduledCheck(site)).toMatchObject({ grade: 'F' });
  await eventually(async () => expect(await service.badge(site.host)).toBe('not confirmed'));
  expect(await statusPage()).toContain('is not confirmed');
  expect(await statusPage()).not.toMatch(/\/login|wrong-password/);
  await eventually(() =>
    expect(smtp.mails).toMatchObject([
      {
        to: ['owner@example.com'],
        subject: expect.stringContaining('grade dropped from A+ to F'),
        text: expect.stringContaining('wrong-password-accepted'),
      },
    ]),
  );
});

test('`saltedhashed check` shows the same with no service', async () => {
  const sound = await deploy({ SALTEDHASHED_SECRET: SECRET });
  expect(await check(sound.endpoint, '--require-sign-in')).toMatchObject({
    code: 0,
    grade: 'A+',
    signIn: { verified: true, path: '/login' },
  });

  const broken = await deploy({ SALTEDHASHED_SECRET: SECRET }, copyWithoutTheAwait());
  expect(await check(broken.endpoint)).toMatchObject({
    code: 1,
    grade: 'F',
    codes: ['wrong-password-accepted'],
    signIn: { verified: false },
  });
});
