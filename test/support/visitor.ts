import { expect } from 'vitest';
import { eventually } from './eventually.ts';

/** A browser with no engine: it keeps cookies, and sends forms with the last token that it saw. */
export function visitor(url, defaultHeaders = {}) {
  const cookies = new Map();
  const self = {
    cookies,
    csrf: '',
    async request(path, { headers, ...options } = {}) {
      const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
      const response = await fetch(new URL(path, url), {
        redirect: 'manual',
        headers: { cookie, ...defaultHeaders, ...headers },
        ...options,
      });
      for (const line of response.headers.getSetCookie()) {
        const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
        if (value) cookies.set(name, value);
        else cookies.delete(name);
      }
      const html = await response.text();
      self.csrf = /name="_csrf" value="([^"]+)"/.exec(html)?.[1] ?? self.csrf;
      return {
        status: response.status,
        headers: response.headers,
        location: response.headers.get('location'),
        html,
      };
    },
    get: (path) => self.request(path),
    post: (path, fields = {}, headers = {}) =>
      self.request(path, {
        method: 'POST',
        headers,
        body: new URLSearchParams({ _csrf: self.csrf, ...fields }),
      }),
  };
  return self;
}

/** Asks for a sign-in link, and returns the token in it. */
export async function askForLink(service, browser, email, next = '') {
  const before = service.printed.length;
  await browser.get('/sign-in');
  expect((await browser.post('/sign-in', { email, next })).status).toBe(200);
  return eventually(() => /token=(\w+)/.exec(service.printed.slice(before).join())[1]);
}

export async function signedIn(service, email = 'owner@example.com') {
  const browser = visitor(service.url);
  const token = await askForLink(service, browser, email);
  expect((await browser.post('/sign-in/confirm', { token })).status).toBe(303);
  await browser.get('/account');
  return browser;
}
