import { createHmac, randomUUID } from 'node:crypto';
import { newSigningSecret } from '../../src/net/signature.js';
import { runCli } from '../support/cli.js';

export const SECRET = newSigningSecret();
export const PASSWORD = 'Quince & <Médlar> 47';
export const BODY = JSON.stringify({ password: PASSWORD });

/** Can sign as the service never would: at another time, or with no key. */
export function signed(body, { secondsFromNow = 0, secret = SECRET, id = `msg_${randomUUID()}` } = {}) {
  const timestamp = String(Math.floor(Date.now() / 1000) + secondsFromNow);
  const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** Requests that every endpoint answers with 401, each as `[name, () => [body, headers]]`. */
export const FORGERIES = [
  ['an unsigned request', () => [BODY, {}]],
  ['an empty request', () => ['', {}]],
  ['a stale request', () => [BODY, signed(BODY, { secondsFromNow: -400 })]],
  ['a request from the future', () => [BODY, signed(BODY, { secondsFromNow: 400 })]],
  ['an altered body', () => [BODY.replace('47', '48'), signed(BODY)]],
  ['an altered id', () => [BODY, { ...signed(BODY), 'webhook-id': 'msg_2' }]],
  [
    'a stale request with a new timestamp',
    () => [
      BODY,
      { ...signed(BODY, { secondsFromNow: -400 }), 'webhook-timestamp': signed(BODY)['webhook-timestamp'] },
    ],
  ],
  ['a timestamp that is no number', () => [BODY, { ...signed(BODY), 'webhook-timestamp': 'now' }]],
  ['an empty signature', () => [BODY, { ...signed(BODY), 'webhook-signature': 'v1,' }]],
  ["another site's signature", () => [BODY, signed(BODY, { secret: newSigningSecret() })]],
];

export function post(endpoint, body, headers = signed(body)) {
  return fetch(endpoint, {
    method: 'POST',
    body,
    redirect: 'manual',
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** Sends one password, and resolves to the answer. */
export async function challenge(endpoint, password) {
  const response = await post(endpoint, JSON.stringify({ password }));
  if (response.status !== 200) throw new Error(`${response.status} ${await response.text()}`);
  return response.json();
}

/** The status that goes with each code. */
export const REFUSALS = {
  'no-secret': 503,
  'bad-setting': 503,
  'bad-signature': 401,
  'bad-request': 400,
  'password-refused': 422,
  'account-taken': 409,
  'account-has-rights': 409,
  'account-disabled': 409,
  'account-not-made': 409,
  'may-hold-pepper': 501,
  'login-disagrees': 501,
  'site-not-supported': 501,
};

/** Resolves to a refusal's code, or to nothing for a 200. Anything else, such as a crash, is an error. */
export async function refusalOf(response) {
  const text = await response.text();
  if (response.status === 200) return undefined;
  const { code, error, hash } = text.startsWith('{') ? JSON.parse(text) : {};
  if (REFUSALS[code] === response.status && typeof error === 'string' && !hash) return code;
  throw new Error(`Not a refusal with a code: ${response.status} ${text.slice(0, 500)}`);
}

async function reportOf(args, input) {
  const { code, stdout, stderr } = await runCli([...args, '--json'], { input });
  if (!stdout) throw new Error(stderr);
  const report = JSON.parse(stdout);
  return { code, ...report, codes: report.findings.map((finding) => finding.code) };
}

/** Runs `saltedhashed check`, and resolves to its report, its exit `code` and its findings' `codes`. */
export function check(endpoint, ...options) {
  return reportOf(['check', endpoint, '--secret', SECRET, ...options]);
}

/** Recomputes an answer from the password and, if the answer declares one, the pepper's stand-in. */
export function recompute({ hash, pepperLength }, password) {
  const pepper = pepperLength ? ['--pepper-length', String(pepperLength)] : [];
  return reportOf(['inspect', hash, '--password-stdin', ...pepper], password);
}
