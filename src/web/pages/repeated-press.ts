// A double click or a reload sends a form again, perhaps to another process, and the browser shows only the
// last answer. So a repeat waits for the first request, and is given its answer instead of being carried out.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { MINUTE, SECOND } from '../../duration.js';
import { Refusal } from '../../sites/refusal.js';
import type { Press } from '../../store/store.js';
import { Vault } from '../../store/vault.js';
import type { Services } from '../services.js';
import { cookieFor } from './cookies.js';

/** Longer than the slowest form, which is a look for two tokens. */
const LEASE_MS = 30 * SECOND;
const KEPT_MS = MINUTE;
const POLL_MS = 100;
const REPEATED_HEADERS = ['location', 'set-cookie', 'content-type'];

interface Sealable extends Press {
  vault: Vault;
}

interface Answer {
  status: number;
  headers: Record<string, string | string[]>;
  body?: string;
}

/**
 * Each page has a CSRF token of its own, so equal bodies are one form sent twice. An answer can hold a session or
 * an API token. Its key therefore comes from the request, which is not stored: only a repeat can open it.
 */
function pressIn({ method, url, body, cookies }: FastifyRequest, services: Services): Sealable | undefined {
  const browser = cookies[cookieFor(services.config, 'csrf').name];
  if (method !== 'POST' || !browser) return undefined;
  const vault = new Vault(JSON.stringify([services.cookieKey, browser, url, body]));
  return { browser: services.pseudonym(browser), press: vault.keyCheck, vault };
}

function answerIn(reply: FastifyReply, body: unknown): string {
  const headers = Object.entries(reply.getHeaders()).filter(([name]) => REPEATED_HEADERS.includes(name));
  return JSON.stringify({ status: reply.statusCode, headers: Object.fromEntries(headers), body });
}

/** Runs before the guards, since the first request may have ended the session or deleted the site. */
export function answerRepeatedPresses(scope: FastifyInstance, services: Services): void {
  const { receipts, clock, log } = services;
  const claimed = new WeakMap<FastifyRequest, Sealable>();

  /** Nothing, when this request is the one to act. */
  async function earlierAnswer(press: Sealable): Promise<Answer | undefined> {
    for (let waited = 0; waited <= LEASE_MS; waited += POLL_MS) {
      if (await receipts.claim(press, clock(), clock() + LEASE_MS)) return undefined;
      const sealed = await receipts.answerTo(press);
      if (sealed) return JSON.parse(await press.vault.open(sealed));
      await sleep(POLL_MS);
    }
    throw new Refusal('conflict', 'That is still being carried out. Go back, and reload the page.');
  }

  scope.addHook('preValidation', async (request, reply) => {
    const press = pressIn(request, services);
    if (!press) return undefined;
    const answer = await earlierAnswer(press);
    if (answer) return reply.code(answer.status).headers(answer.headers).send(answer.body);
    claimed.set(request, press);
    return undefined;
  });

  scope.addHook('onSend', async (request, reply, body) => {
    const press = claimed.get(request);
    if (!press) return;
    try {
      // What was refused may be tried again.
      if (reply.statusCode >= 400) await receipts.release(press);
      else await receipts.settle(press, await press.vault.seal(answerIn(reply, body)), clock() + KEPT_MS);
    } catch (error) {
      log.warn({ err: error }, "a form's answer was not kept");
    }
  });
}
