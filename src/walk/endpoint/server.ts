// The wire protocol, served from a site file.
import { readFileSync } from 'node:fs';
import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import { Webhook } from 'standardwebhooks';
import { MINUTE, SECOND } from '../../duration.js';
import { writePrivately } from '../account/state-file.js';
import { type Answerer, Refusal } from './answerer.js';
import type { EndpointSettings } from './settings.js';

/** A signature is good from five minutes before its timestamp to five minutes after. */
const REMEMBER_MS = 11 * MINUTE;

/** The ids of recent requests. They are kept in a file, so that a restart lets none be sent again. */
class SeenRequests {
  #seen: [id: string, at: number][];

  constructor(private readonly path: string) {
    try {
      this.#seen = [...new Map<string, number>(JSON.parse(readFileSync(path, 'utf8')))];
    } catch {
      this.#seen = [];
    }
  }

  isNew(id: string): boolean {
    const recent = this.#seen.filter(([, at]) => at > Date.now() - REMEMBER_MS);
    if (recent.some(([seen]) => seen === id)) return false;
    this.#seen = [...recent, [id, Date.now()]];
    writePrivately(this.path, this.#seen);
    return true;
  }
}

function passwordIn({ body, headers }: FastifyRequest, webhook: Webhook, seen: SeenRequests): string {
  let challenge: unknown;
  try {
    challenge = webhook.verify((body as Buffer | undefined) ?? '', headers as Record<string, string>);
  } catch (error) {
    // The body is parsed only once its signature is right.
    if (!(error instanceof SyntaxError))
      throw new Refusal(401, 'bad-signature', 'The signature is missing, wrong or too old.');
  }
  if (!seen.isNew(String(headers['webhook-id'])))
    throw new Refusal(401, 'bad-signature', 'This request was seen before.');
  const { password } = Object(challenge);
  // A form or an environment variable could not carry a control character as it is.
  if (typeof password === 'string' && /^[^\p{Cc}\p{Cs}]+$/u.test(password)) return password;
  throw new Refusal(400, 'bad-request', 'The body is not a challenge.');
}

export function endpointServer(
  answerer: Answerer,
  { secret, token, offer }: EndpointSettings,
  statePath: string,
): FastifyInstance {
  const webhook = new Webhook(secret);
  const seen = new SeenRequests(`${statePath}.seen`);
  const app = Fastify({ bodyLimit: 4096, requestTimeout: 15 * SECOND });
  // The signature covers the bytes as they were sent.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('onRequest', async (_request, reply) => void reply.header('cache-control', 'no-store'));

  if (token) app.get('/.well-known/saltedhashed.txt', async () => token);
  app.post('/saltedhashed', async (request, reply) => {
    try {
      return { ...(await answerer.answer(passwordIn(request, webhook, seen))), signIn: offer };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.waitMs !== undefined) reply.header('retry-after', Math.ceil(error.waitMs / SECOND));
      return reply.code(error.status).send({ code: error.code, error: error.message });
    }
  });
  return app;
}
