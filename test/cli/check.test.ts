import { randomBytes } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { newSigningSecret } from '../../src/net/signature.js';
import { startLoginSite } from '../check/login-site.js';
import { cheapHash, modestHash, strongHash, withSite } from '../check/sites.js';
import { runCli } from '../support/cli.js';
import { freePort } from '../support/loopback.js';

const check = (answer, args = [], options = {}) =>
  withSite(answer, async ({ url, seen }) => ({ ...(await runCli(['check', url, ...args], options)), seen }));
const sound = (password) => strongHash(password);

describe.concurrent('check --json', () => {
  it.for([
    ['A+', 0, [], sound],
    ['B', 0, ['low-cost'], modestHash],
    ['C', 1, ['low-cost'], (p) => cheapHash(p)],
    ['F', 1, ['plaintext'], (p) => p],
    [null, 3, ['unknown-format'], () => randomBytes(80).toString('base64')],
  ])('prints the grade %s, and exits with %i', async ([grade, exitCode, codes, answer]) => {
    const { code, stdout, stderr } = await check(answer, ['--json']);
    const report = JSON.parse(stdout);
    expect(Object.keys(report).join(' ')).toBe(
      'outcome grade algorithm parameters policy findings tests signIn',
    );
    expect([report.grade, code, stderr]).toEqual([grade, exitCode, '']);
    expect(report.findings.map((one) => one.code)).toEqual(codes);
  });
});

describe.concurrent('check', () => {
  it('exits with 1 under --min-grade, and says why', async () => {
    const { code, stdout } = await check((p) => strongHash(p, { timeCost: 2 }), ['--min-grade', 'a']);
    expect(code).toBe(1);
    expect(stdout).toMatch(/^PASSED {2}grade B, under the minimum of A\n/);
    expect(stdout).toContain('the floor is m=19456 KiB, t=2');
  });

  it('shows what was tested, and each finding under its title', async () => {
    const { stdout } = await check((p) => cheapHash(p));
    expect(stdout).toMatch(/^ {2}passed +Letter case counts$/m);
    expect(stdout).toMatch(/^ {2}FAILED +The cost is at the floor/m);
    expect(stdout).toContain('The hash is too quick to compute (low-cost)');
  });

  it('goes through --proxy', async () => {
    const proxied = (password) => cheapHash(password);
    const { stdout } = await withSite(proxied, ({ port }) =>
      runCli(['check', 'http://behind.localhost:9/hash', '--proxy', `127.0.0.1:${port}`]),
    );
    expect(stdout).toContain('(low-cost)');
  });

  it('does not let --min-grade turn a failure into a pass', async () => {
    expect((await check((password) => password, ['--min-grade', 'F'])).code).toBe(1);
  });

  it('signs with the secret in the environment, and sends extra headers', async () => {
    const secret = newSigningSecret();
    const args = ['--header', 'Authorization: Bearer a:b', '--header', 'X-Stage:two'];
    const { seen } = await check((p) => cheapHash(p), args, { env: { SALTEDHASHED_SECRET: secret } });
    const [{ body, headers, password }] = seen;
    expect(new Webhook(secret).verify(body, headers)).toEqual({ password });
    expect(headers).toMatchObject({
      authorization: 'Bearer a:b',
      'x-stage': 'two',
      'user-agent': expect.stringContaining('SaltedHashed/'),
    });
  });

  it('understands a local address with no scheme, and exits with 3 when nothing listens there', async () => {
    const { code, stdout } = await runCli(['check', `127.0.0.1:${await freePort()}/hash`]);
    expect(code).toBe(3);
    expect(stdout).toMatch(/^UNREACHABLE.*http:\/\/127.*connection was refused/s);
  });

  it("prints none of a site's control characters", async () => {
    const { stdout } = await check(() => '\u001b[2J\u001b]0;owned\u0007\rPASSED');
    expect(stdout).toMatch(/^UNPROVEN[ -~\n]*$/);
  });

  it.for([
    [['ftp://127.0.0.1/hash'], 'http or https URL'],
    [['not a url'], 'http or https URL'],
    [['http://me:hunter2@127.0.0.1/'], 'credentials'],
    [['http://127.0.0.1/', '--secret', 'hunter2!'], 'whsec_'],
    [['http://127.0.0.1/', '--header', 'hunter2'], 'Name: value'],
    [['http://127.0.0.1/', '--header', 'Content-Length: 1'], 'cannot set'],
    [['http://127.0.0.1/', '--proxy', 'socks5://me:hunter2@127.0.0.1'], '--proxy takes'],
    [['http://127.0.0.1/', '--min-grade', 'E'], 'A+, A, B'],
  ])('refuses %j with exit code 2', async ([args, words]) => {
    const { code, stdout, stderr } = await runCli(['check', ...args]);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain(words);
    expect(stderr).not.toContain('hunter2');
  });
});

it.each([
  ['a sound login', {}, 0, /^PASSED {2}grade A\+\n.*verified at \/login/s],
  ['no offer', { offer: null }, 3, /^PASSED {2}grade A\+, no sign-in offered/],
  ['a login that is not tied to the endpoint', { accepts: () => false }, 3, /^PASSED.*sign-in not verified/],
  ['a login that takes any password', { accepts: () => true }, 1, /^FAILED {2}grade F/],
])('check --require-sign-in, given %s', async (_name, parts, code, words) => {
  const site = await startLoginSite({ store: sound, ...parts });
  expect(await runCli(['check', site.endpoint, '--require-sign-in'])).toMatchObject({
    code,
    stdout: expect.stringMatching(words),
  });
});
