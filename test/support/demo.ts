import { expect } from 'vitest';
import { watchProcess } from './serve.ts';

const get = async (url) => {
  const response = await fetch(url);
  expect(response.status, url).toBe(200);
  return Buffer.from(await response.arrayBuffer());
};

/** Uses every kind of file that ships beside the code: views, styles, snippets and the badge's font. */
export async function expectShippedFiles(url) {
  expect(String(await get(`${url}/docs`))).toContain('class SaltedHashedController');
  expect(String(await get(`${url}/assets/base.css`))).toContain('--paper');
  const png = await get(`${url}/badge/unknown.example.png`);
  expect(png.toString('latin1', 1, 4)).toBe('PNG');
  // With no font it is two plain boxes, which take a few hundred bytes.
  expect(png.length).toBeGreaterThan(2000);
}

/** Follows a started `demo` to its end. */
export async function expectWorkingDemo(child) {
  const demo = await watchProcess(child, /Press Ctrl-C/);
  const rows = [...demo.stdout.matchAll(/^ {2}([\w-]+) +(\w+(?: \S+)?) +(http\S+)/gm)];
  expect(rows.map(([, name, result]) => `${name}: ${result}`)).toEqual([
    'verified: passed A+',
    'strong: passed A+',
    expect.stringMatching(/^weak: failed [CDF]$/),
    'plaintext: failed F',
    'any-password: failed F',
    'down: unreachable',
  ]);
  const pages = await Promise.all(rows.map(([, , , url]) => get(url)));
  expect(pages.map((page) => page.includes('is not confirmed'))).toEqual([
    false,
    false,
    true,
    true,
    true,
    true,
  ]);
  expect(pages[0].toString()).toContain('verified.localhost');
  await expectShippedFiles(new URL(rows[0][3]).origin);
  expect(await demo.kill('SIGINT')).toBe(0);
}
