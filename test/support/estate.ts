import { HOUR } from '../../src/duration.ts';
import { newSigningSecret } from '../../src/net/signature.ts';
import { aCheck, aPassingSite } from './records.ts';

const PROVEN = { state: 'proven', method: 'https', provenAt: 1, misses: null };
const FAILED = { pass: null, standing: { outcome: 'failed', grade: 'F' } };
const STOPPED = {
  signIn: { verified: false, path: '/login' },
  findings: [
    { code: 'sign-in-failed', message: 'Sign-in stopped at the right password.', fix: 'Mend the login.' },
  ],
};
const missed = (definite) => ({ ownership: { ...PROVEN, misses: { since: 1e12, count: 2, definite } } });

/** What sets each kind of site apart from one that passes. `result` and `check` describe its latest check. */
const KINDS = {
  passing: {},
  failing: { ...FAILED, result: 'F' },
  'failing-and-down': { ...FAILED, result: 'unreachable', failures: 1 },
  unproven: { pass: null, standing: { outcome: 'unproven', grade: null }, result: 'unproven' },
  down: { result: 'unreachable', failures: 1, ...missed(0) },
  lapsed: { pass: null, standing: null, ownership: { state: 'lapsed', lapsedAt: 1e12 } },
  tokenless: missed(2),
  'login-broken': { check: STOPPED },
  expired: { pass: null, reported: 'pass-expired' },
  new: { pass: null, standing: null, latestCheck: null, ownership: { state: 'unproven' } },
  paused: { paused: true },
};

/** A hundred sites, of which the newest are one of each kind but `passing`. For a service with no worker. */
export async function addEstate({ store, vault, clock }, accountId) {
  const sealedSigningSecret = await vault.seal(newSigningSecret());
  const others = Object.keys(KINDS).slice(1).reverse();
  const passing = Array.from({ length: 100 - others.length }, (_, index) => `shop-${index}`);
  const checkedAt = clock() - HOUR;
  const sites = [...passing, ...others].map((name, index) => {
    const { result = 'A', check, ...more } = KINDS[name] ?? KINDS.passing;
    const latestCheck = { ...aCheck('', checkedAt, result), ...check };
    const given = { accountId, sealedSigningSecret, latestCheck, createdAt: checkedAt + index };
    return aPassingSite(`${name}.example`, checkedAt, { ...given, ...more });
  });
  await store.bulk.write('sites', sites);
  return Object.fromEntries(sites.map((site) => [site.host.replace('.example', ''), site]));
}
