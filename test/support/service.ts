import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/config.ts';
import { buildCore } from '../../src/service/core.ts';
import { buildService } from '../../src/service/service.ts';
import { openStorage } from '../../src/service/storage.ts';
import { apiClient, badgeMessage } from './api-client.ts';
import { eventually } from './eventually.ts';
import { scratchFolder } from './scratch.ts';

/** Names resolve nowhere unless a test says otherwise, so nothing here can reach past loopback. */
async function noSuchHost() {
  throw Object.assign(new Error('no such host'), { code: 'ENOTFOUND' });
}

/** The whole service in this process, on SQLite, with a clock that the test can move. */
export async function startService(
  settings = {},
  { role = 'all', network, txt = new Map(), time = { ahead: 0 } } = {},
) {
  const env = {
    DATA_DIR: settings.DATA_DIR ?? scratchFolder(),
    ALLOW_PRIVATE_TARGETS: 'true',
    RATE_LIMIT: '10000',
    ...settings,
  };
  const config = readConfig(env);
  const core = buildCore(config, await openStorage(config), () => Date.now() + time.ahead);
  const printed = [];
  const logged = [];
  const routes = [];
  const service = await buildService(core, role, {
    log: pino({ level: 'debug' }, { write: (line) => logged.push(line) }),
    graceMs: 0,
    print: (text) => printed.push(text),
    resolveTxt: async (name) => ({ kind: 'records', records: txt.get(name) ?? [] }),
    network: { resolve: noSuchHost, ...network },
  });
  service.app.addHook('onRoute', ({ method, url, config }) => {
    for (const one of [method].flat()) routes.push({ method: one, url, leadsBack: config?.leadsBack });
  });
  const url = await service.app.listen({ host: '127.0.0.1', port: Number(settings.PORT ?? 0) });
  service.start();
  let stopping;
  const stop = () => {
    stopping ??= service.stop();
    return stopping;
  };
  onTestFinished(stop);

  /** Moves the clock either way, and ticks at once, as a worker does when it sees the clock step. */
  function advance(ms) {
    time.ahead += ms;
    service.monitor?.onSecond();
    service.monitor?.onMinute();
  }

  return {
    ...core,
    app: service.app,
    web: service.web,
    env,
    url,
    time,
    txt,
    printed,
    logged,
    routes,
    stop,
    /** Waits until no letter is due or on its way. */
    lettersTried: () =>
      eventually(async () => {
        const waiting = await core.store.alerts.matching(
          { channel: 'letter', settledAt: null },
          { limit: 500 },
        );
        expect(waiting.filter(({ state, dueAt }) => state === 'sending' || dueAt <= core.clock())).toEqual(
          [],
        );
      }),
    advance,
    badge: (host) => badgeMessage(url, host),
    metrics: async () => (await fetch(`${url}/metrics`)).text(),

    async owner(email = 'owner@example.com') {
      const account = await core.accounts.ensure(email);
      return Object.assign(apiClient(url, await core.credentials.issueApiToken(account.id, 'test')), {
        account,
      });
    },

    /** Moves the clock to the site's due time, and waits for the scheduler to record a check. */
    async nextScheduledCheck({ id }) {
      const before = await core.store.sites.get(id);
      advance(Math.max(0, before.dueAt - core.clock()));
      return eventually(async () => {
        const site = await core.store.sites.get(id);
        expect(site.latestCheck.id).not.toBe(before.latestCheck?.id);
        expect(site.outbox).toBeNull();
        return site.latestCheck;
      });
    },
  };
}
