import { Webhook } from 'standardwebhooks';
import { expect } from 'vitest';
import { runCli } from './support/cli.ts';
import { eventually } from './support/eventually.ts';
import { STORAGE, startOwnerSite } from './support/owner-site.ts';
import { serve } from './support/serve.ts';

/** The main job from end to end, through real processes, on whichever store the settings name. */
export async function tellTheStory(settings) {
  const server = await startOwnerSite(STORAGE.strong);
  const first = await serve({ ...settings, CHECK_INTERVAL: '5s', LOG_LEVEL: 'debug' });
  const owner = await first.owner();
  const page = async () => (await fetch(`${first.url}/status/${server.host}`)).text();

  const site = await owner.register(server.url);
  expect((await owner.call('POST', `/sites/${site.id}/ownership`)).status).toBe(422);
  expect(server.posts).toEqual([]);
  expect(await first.badge(server.host)).toBe('not confirmed');

  server.tokenFile = `another line\r\n${site.ownershipToken}\r\n`;
  expect((await owner.call('POST', `/sites/${site.id}/ownership`)).status).toBe(200);
  const check = await owner.latest(site, {
    outcome: 'passed',
    grade: 'A',
    algorithm: 'bcrypt',
    parameters: { cost: 10 },
  });
  expect(await first.badge(server.host)).toMatch(/^A · bcrypt · \d{4}-\d\d-\d\d$/);
  expect(await page()).toContain('passed its password storage check');
  const [{ body, headers }] = server.posts;
  expect(new Webhook(site.signingSecret).verify(body, headers)).toEqual(JSON.parse(body));

  expect(await first.kill('SIGTERM')).toBe(0);
  const second = await serve(first.env);
  expect((await owner.history(site)).at(-1)).toEqual(check);
  await eventually(async () => expect(await second.badge(server.host)).toMatch(/^A /));

  server.storage = STORAGE.md5;
  await owner.latest(site, { outcome: 'failed', grade: 'F' });
  expect(await second.badge(server.host)).toBe('not confirmed');
  expect(await page()).toContain('is not confirmed');
  expect(await page()).not.toMatch(/md5|fast-hash/i);
  await eventually(() => expect(second.stdout).toContain('grade dropped from A to F'));

  const dump = await runCli(['export'], { env: first.env });
  expect(dump.stdout).toContain(site.id);
  const kept = [dump.stdout, first.stdout, first.stderr, second.stdout, second.stderr].join();
  const secrets = [
    ...server.posts.map(({ password }) => password),
    ...server.hashes,
    owner.token,
    site.signingSecret,
  ];
  expect(secrets.filter((secret) => kept.includes(JSON.stringify(secret).slice(1, -1)))).toEqual([]);
}
