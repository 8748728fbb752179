import { expect, it } from 'vitest';
import { isoDay } from '../../src/web/dates.ts';
import { aPassingSite, aReport } from '../support/records.ts';
import { startService } from '../support/service.ts';

const NOW = Date.now();

/** The longest words that a badge can have, with and without the mark. */
async function serving(more = []) {
  const service = await startService({}, { role: 'web' });
  const pass = { ...aPassingSite('any.example', NOW).pass, grade: 'A+', algorithm: 'argon2id' };
  for (const site of [
    aPassingSite('plain.example', NOW, { pass }),
    aPassingSite('marked.example', NOW, { pass: { ...pass, signInPath: '/login' } }),
    ...more,
  ])
    await service.store.sites.insert(site);
  await service.web.board.poll();
  return (path, headers) => fetch(service.url + path, { headers });
}

it('draws every badge narrow enough for a phone, and says the rest in its title', async () => {
  const get = await serving();
  for (const host of ['plain.example', 'marked.example', 'unknown.example']) {
    const svg = await (await get(`/badge/${host}.svg`)).text();
    const width = Number(/ width="([\d.]+)"/.exec(svg)[1]);
    expect(width, host).toBeLessThanOrEqual(320);
    expect(svg).toContain(`viewBox="0 0 ${width} 20"`);
    const png = Buffer.from(await (await get(`/badge/${host}.png`)).arrayBuffer());
    expect(png.readUInt32BE(16)).toBe(width);
  }
  expect(await (await get('/badge/marked.example.svg')).text()).toContain(
    `<title>We store passwords securely: A+ · Argon2id · ${isoDay(NOW)} · sign-in verified</title>`,
  );
});

it('keeps the JSON badge as it was released', async () => {
  const get = await serving();
  const json = async (host) => (await get(`/badge/${host}.json`)).text();
  const passed = (mark) =>
    `{"schemaVersion":1,"label":"We store passwords securely","message":"A+ · Argon2id · ${isoDay(NOW)}${mark}","color":"#12795c","labelColor":"#24343a"}`;
  expect(await json('plain.example')).toBe(passed(''));
  expect(await json('marked.example')).toBe(passed(' · sign-in verified'));
  expect(await json('unknown.example')).toBe(
    '{"schemaVersion":1,"label":"password storage","message":"not confirmed","color":"#6b7280","labelColor":"#24343a"}',
  );
});

it('lets any page embed a badge, also when the cache has it', async () => {
  const get = await serving();
  for (const path of [
    ...['svg', 'png', 'json'].map((format) => `/badge/plain.example.${format}`),
    '/badge/unknown.example.svg',
    '/site/badge?baseUrl=plain.example',
  ]) {
    const fresh = await get(path);
    const cached = await get(path, { 'if-none-match': fresh.headers.get('etag') });
    for (const { headers } of [fresh, cached])
      expect(headers.get('cross-origin-resource-policy'), path).toBe('cross-origin');
  }
});

it('says of a pass without sign-in that it was not verified, in the same words whatever the reason', async () => {
  const reasons = {
    'never.example': {},
    'lost.example': { signInMark: 'lost' },
    'captcha.example': { latestCheck: aReport('A', { signIn: { verified: false, path: '/login' } }) },
  };
  const get = await serving(Object.entries(reasons).map(([host, more]) => aPassingSite(host, NOW, more)));
  for (const route of ['/status/HOST', '/directory?q=HOST', '/badge/HOST.svg']) {
    const text = async (host) => (await (await get(route.replace('HOST', host))).text()).replaceAll(host, '');
    const [first, ...others] = await Promise.all(Object.keys(reasons).map(text));
    expect(first, route).toMatch(/sign-in not verified/i);
    expect(others).toEqual([first, first]);
    expect(await text('marked.example')).not.toMatch(/not verified/i);
  }
  expect(await (await get('/badge/never.example.svg')).text()).toContain('sign-in not verified</text>');
});
