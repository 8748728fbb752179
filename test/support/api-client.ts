import { expect } from 'vitest';
import { eventually } from './eventually.ts';

/** An owner with an API token, talking to a running service. */
export function apiClient(url, token) {
  async function call(method, path, body) {
    const response = await fetch(`${url}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text ? JSON.parse(text) : undefined };
  }

  const owner = {
    token,
    call,
    get: async (path) => (await call('GET', path)).body,
    history: async (site) => (await owner.get(`/sites/${site.id}/checks`)).items,
    alerts: async (site) => (await owner.get(`/sites/${site.id}/alerts`)).items,

    async register(baseUrl) {
      const { status, body } = await call('POST', '/sites', { baseUrl, endpointPath: '/saltedhashed' });
      expect(status, body.detail).toBe(201);
      return body;
    },

    async prove(server, changes) {
      const site = await owner.register(server.url);
      if (changes) await call('PATCH', `/sites/${site.id}`, changes);
      server.tokenFile = site.ownershipToken;
      const { status, body } = await call('POST', `/sites/${site.id}/ownership`);
      expect(status, body.detail).toBe(200);
      return site;
    },

    /** Waits for a latest check that matches, and returns it. */
    latest: (site, expected = {}) =>
      eventually(async () => {
        const { latestCheck } = await owner.get(`/sites/${site.id}`);
        expect(latestCheck).not.toBeNull();
        expect(latestCheck).toMatchObject(expected);
        return latestCheck;
      }),

    /** Registers, proves, and waits for the first check. */
    async add(server, changes) {
      const site = await owner.prove(server, changes);
      await owner.latest(site);
      return site;
    },

    /** Waits until no check is pending, and returns the site. */
    settled: (site) =>
      eventually(async () => {
        const now = await owner.get(`/sites/${site.id}`);
        expect(now.checkPending).toBe(false);
        return now;
      }),

    async checkNow(site) {
      expect((await call('POST', `/sites/${site.id}/checks`)).status).toBe(202);
      return (await owner.settled(site)).latestCheck;
    },
  };
  return owner;
}

export async function badgeMessage(url, host) {
  return (await (await fetch(`${url}/badge/${host}.json`)).json()).message;
}
