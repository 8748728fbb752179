// Whole checks against a site in memory, where fast-check decides which request is served next.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { runCheck } from '../../src/check/run-check.js';
import { derive } from '../../src/hashes/derive.js';
import { ACCOUNT_TEXT, loginForm, OFFER } from './login-site.js';
import { cheapHash } from './sites.js';

const LOGINS = {
  sound: (typed, password) => typed === password,
  'takes anything': () => true,
  'ignores case': (typed, password) => typed.toLowerCase() === password.toLowerCase(),
  'takes nothing too': (typed, password) => typed === password || typed === '',
};
const BARRIERS = [
  { body: '<div class="h-captcha">' },
  { body: 'Enter your verification code' },
  { body: 'Your account has been locked' },
  { body: 'Please wait' },
  { status: 403, headers: { 'cf-mitigated': 'challenge' } },
  { status: 429, headers: { 'retry-after': '1' } },
  ...[403, 409, 419, 423, 429, 500, 503].map((status) => ({ status })),
];
/** Unlike a barrier, these cannot be told from an honest answer. */
const STALE = ['stale row', 'stale page'];

function siteWith({ login, endsSessions = true, wrongPasswords = 'one', disturbances = {} }) {
  const sessions = new Set();
  const passwords = [];
  let tries = 0;
  let stalePage = false;

  function signIn(body, counts) {
    const disturbance = disturbances[++tries];
    if (typeof disturbance === 'object') return disturbance;
    stalePage = disturbance === 'stale page';
    if (
      LOGINS[login](
        new URLSearchParams(String(body)).get('pass'),
        passwords.at(disturbance === 'stale row' ? -2 : -1),
      )
    ) {
      sessions.add(`s=${tries}`);
      return { cookies: [`s=${tries}`] };
    }
    counts.failures += 1;
    return { status: 401 };
  }

  return ({ url, method, headers, body }, counts) => {
    if (url.pathname === '/hash') {
      passwords.push(JSON.parse(body).password);
      if (endsSessions) sessions.clear();
      return {
        body: JSON.stringify({ hash: cheapHash(passwords.at(-1)), signIn: { ...OFFER, wrongPasswords } }),
      };
    }
    if (url.pathname === '/login') return method === 'GET' ? { body: loginForm('') } : signIn(body, counts);
    const shown = stalePage || sessions.has(headers.cookie);
    stalePage = false;
    return shown ? { body: ACCOUNT_TEXT } : { status: 401 };
  };
}

async function check(site, { turn = async () => {}, ...target } = {}) {
  const counts = { failures: 0 };
  const send = async (request) => {
    await turn(request);
    const { body = '', ...reply } = site(request, counts);
    return { kind: 'response', status: 200, headers: {}, cookies: [], ...reply, body: Buffer.from(body) };
  };
  const { report, rated } = await runCheck(
    { endpoint: new URL('https://site.example/hash'), ...target },
    { outbound: { send }, hasher: { derive, spentMs: 0 }, sleep: async () => {} },
  );
  const lowering = rated.findings.filter(({ code, ceiling }) => ceiling && code !== 'low-cost');
  return { ...counts, verified: report.signIn.verified, lowering: lowering.map(({ code }) => code) };
}

/** Serves two checks in runs of the given lengths. A request waits until the other check has one waiting too. */
function overlapping(site, runs, target) {
  const order = runs.flatMap((length, index) => Array(length).fill(index % 2));
  const waiting = [undefined, undefined];
  const done = [false, false];
  const serve = () => {
    if ([0, 1].some((one) => !waiting[one] && !done[one])) return;
    const wanted = order.shift() ?? 0;
    const next = done[wanted] ? 1 - wanted : wanted;
    const go = waiting[next];
    waiting[next] = undefined;
    go?.();
  };
  const one = async (index) => {
    const turn = () =>
      new Promise((go) => {
        waiting[index] = go;
        serve();
      });
    const result = await check(site, { turn, ...target });
    done[index] = true;
    serve();
    return result;
  };
  return Promise.all([one(0), one(1)]);
}

const SEEDED = { seed: 19, numRuns: 60 };
// Each check first has seven answers, which are given a head start so that the runs fall on the sign-ins.
const runs = fc
  .tuple(
    fc.integer({ min: 7, max: 20 }),
    fc.array(fc.integer({ min: 1, max: 8 }), { minLength: 6, maxLength: 16 }),
  )
  .map(([first, rest]) => [first, ...rest]);
const faulty = fc.constantFrom(
  { login: 'takes anything' },
  { login: 'ignores case' },
  { login: 'takes nothing too', wrongPasswords: 'all' },
);

it('verifies no faulty login, however two checks interleave', async () => {
  const caught = new Set();
  await fc.assert(
    fc.asyncProperty(faulty, fc.boolean(), runs, async (fault, endsSessions, order) => {
      for (const { verified, lowering } of await overlapping(siteWith({ ...fault, endsSessions }), order)) {
        expect(verified).toBe(false);
        caught.add(lowering.join());
      }
    }),
    SEEDED,
  );
  expect(caught).toContain('').and.toContain('wrong-password-accepted');
});

it('lowers no sound grade in the service, and causes two failures at most, however two checks interleave', async () => {
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(fc.boolean(), runs, async (endsSessions, order) => {
      const site = siteWith({ login: 'sound', endsSessions });
      for (const { verified, lowering, failures } of await overlapping(site, order, { confirmLater: true })) {
        expect(lowering).toEqual([]);
        expect(failures).toBeLessThanOrEqual(2);
        verdicts.add(verified);
      }
    }),
    SEEDED,
  );
  expect(verdicts.size).toBe(2);
});

it('verifies no faulty login, whichever tries meet whichever barriers', async () => {
  const barriers = fc.dictionary(fc.integer({ min: 1, max: 6 }).map(String), fc.constantFrom(...BARRIERS), {
    minKeys: 1,
    maxKeys: 3,
  });
  await fc.assert(
    fc.asyncProperty(faulty, barriers, async (fault, disturbances) => {
      expect((await check(siteWith({ ...fault, disturbances }))).verified).toBe(false);
    }),
    SEEDED,
  );
});

it.each([
  ['one', 3],
  ['all', 10],
])(
  'with wrongPasswords %s, lowers no sound grade for any one disturbance at any try',
  async (wrongPasswords, tries) => {
    expect(await check(siteWith({ login: 'sound', wrongPasswords }))).toMatchObject({ verified: true });
    for (let at = 1; at <= tries; at++) {
      for (const disturbance of [...BARRIERS, ...STALE]) {
        const result = await check(
          siteWith({ login: 'sound', wrongPasswords, disturbances: { [at]: disturbance } }),
        );
        expect(result.lowering, JSON.stringify([at, disturbance])).toEqual([]);
      }
    }
  },
);
