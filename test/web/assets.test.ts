import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startService } from '../support/service.ts';

it('serves every file in public/ and no other, and lets a browser keep them', async () => {
  const { app } = await startService({}, { role: 'web' });
  for (const name of readdirSync('public')) {
    const { body, headers } = await app.inject(`/assets/${name}`);
    expect(body, name).toBe(readFileSync(`public/${name}`, 'utf8'));
    const again = await app.inject({ url: `/assets/${name}`, headers: { 'if-none-match': headers.etag } });
    expect(again.statusCode).toBe(304);
  }
  expect((await app.inject('/assets/base.css')).headers['content-type']).toContain('text/css');
  expect((await app.inject('/assets/..%2fpackage.json')).statusCode).toBe(404);
});
