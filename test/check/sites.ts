import { pbkdf2Sync, randomBytes } from 'node:crypto';
import argon2 from 'argon2';
import { runCheck } from '../../src/check/run-check.js';
import { derive } from '../../src/hashes/derive.js';
import { HashGate } from '../../src/hashes/gate.js';
import { OutboundClient } from '../../src/net/client.js';
import { listen } from '../support/loopback.js';

const unpadded = (bytes) => bytes.toString('base64').replaceAll('=', '');

/** At the floor. */
export const strongHash = (password, options = {}) =>
  argon2.hash(password, { memoryCost: 7168, timeCost: 5, parallelism: 1, ...options });

/** Passes with a B, at a ninth of the work. */
export const modestHash = (password) => strongHash(password, { memoryCost: 4096, timeCost: 1 });

/** Nearly free, for tests that look at findings other than its low cost. */
export function cheapHash(password, { salt = randomBytes(16), iterations = 1, bytes = 32 } = {}) {
  return `$pbkdf2-sha256$i=${iterations}$${unpadded(salt)}$${unpadded(pbkdf2Sync(password, salt, iterations, bytes, 'sha256'))}`;
}

export const isLongProbe = (password) => password.length > 20;
export const isUnicodeProbe = (password) => /[^ -~]/.test(password);
export const isSymbolProbe = (password) => password.includes('<');

/**
 * Serves an endpoint for as long as `use` runs. `answer(password, index)` gives the stored string, or
 * `{status, headers, body}`, or a function that is handed the response.
 */
export async function withSite(answer, use) {
  const seen = [];
  const server = await listen(async (request, response, body) => {
    const exchange = { password: JSON.parse(body).password, headers: request.headers, body };
    const reply = await answer(exchange.password, seen.push(exchange) - 1);
    if (typeof reply === 'function') return reply(response);
    if (typeof reply !== 'string')
      return response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
    exchange.hash = reply;
    return response.end(JSON.stringify({ hash: reply }));
  });
  try {
    return await use({ url: `${server.url}/hash`, port: server.port, seen });
  } finally {
    await server.close();
  }
}

/** Runs one check, and counts the slow hashes that it took. */
export async function checkUrl(url, { deriveWith = derive, ...target } = {}) {
  const jobs = [];
  const gate = new HashGate({ derive: (job) => jobs.push(job) && deriveWith(job) });
  const outbound = new OutboundClient({ userAgent: 'test', allowPrivate: true });
  const waits = [];
  const result = await runCheck(
    { endpoint: new URL(url), ...target },
    { outbound, hasher: gate.hasherFor('test'), sleep: async (ms) => void waits.push(ms) },
  );
  const codes = result.report.findings.map(({ code }) => code);
  const finding = (code) => result.report.findings.find((one) => one.code === code);
  return {
    ...result,
    ...result.report,
    codes,
    finding,
    jobs,
    waits,
    memory: JSON.parse(JSON.stringify(result.memory)),
  };
}

export function checkSite(answer, options) {
  return withSite(answer, async ({ url, seen }) => ({ ...(await checkUrl(url, options)), seen }));
}
