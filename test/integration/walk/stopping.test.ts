import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { spawnCli } from '../../support/cli.js';
import { eventually } from '../../support/eventually.js';
import { FIRST, hash, openShop } from '../../walk/shop.js';

/** Seven challenges and probes, one for the login, one for the sessions, a reset, and the first password. */
const CHANGES = [...Array(11).keys()];

/** Starts a walk, and has `strike(child)` called while the site is handling one of its changes. */
async function walkUntil(change, strike, { saved = true } = {}) {
  const store = async (password) => {
    if (shop.changes !== change) return hash(password);
    await strike(child);
    return saved ? hash(password) : undefined;
  };
  const shop = await openShop({
    store: { change: store, reset: store },
    mailOf: (link) => shop.write('mail', link),
  });
  const setPassword = { change: '/account/password', reset: ['/forgot', { link: 'cat mail' }] };
  const child = spawnCli(['walk', shop.writeSiteFile({ setPassword })], {
    env: { SALTEDHASHED_PASSWORD: FIRST },
  });
  const [code] = await once(child, 'close');
  await eventually(() => expect(shop.changes).toBeGreaterThan(change));
  return { shop, code };
}

it.each(
  CHANGES.flatMap((change) => [
    [change, true],
    [change, false],
  ]),
)('goes on after kill -9 at change %i, saved: %s', async (change, saved) => {
  const { shop } = await walkUntil(change, (child) => child.kill('SIGKILL') && once(child, 'close'), {
    saved,
  });
  const { failures } = shop;
  expect(await shop.walk(shop.least)).toMatchObject({ outcome: 'passed', found: [] });
  // The near miss, and none spent on finding the password.
  expect(shop.failures - failures).toBe(1);
  expect([await shop.hasFirstPassword(), existsSync(shop.statePath)]).toEqual([true, false]);
});

it.each(CHANGES)('puts the first password back after Ctrl-C at change %i', async (change) => {
  const { shop, code } = await walkUntil(
    change,
    (child) => child.kill('SIGINT') && once(child.stderr, 'data'),
  );
  // At the last change there is nothing left to stop.
  expect(code).toBe(change === CHANGES.at(-1) ? 0 : 130);
  expect([await shop.hasFirstPassword(), existsSync(shop.statePath)]).toEqual([true, false]);
});
