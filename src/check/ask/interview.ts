import { type Answer, answerOf } from '../../hashes/answer.js';
import { JsonFields } from '../../hashes/json-fields.js';
import { MAX_ANSWER_BYTES } from '../../hashes/limits.js';
import type { Outbound, Reply } from '../../net/outbound.js';
import type { Finding } from '../report.js';
import { isOutage, whyNoAnswer } from './no-answer.js';
import { newChallenges, PROBES, type Probe } from './questions.js';

export interface Endpoint {
  endpoint: URL;
  signingSecret?: string | undefined;
  headers?: Record<string, string> | undefined;
}

export interface Exchange {
  password: Buffer;
  answer: Answer;
  /** Absent for a challenge. */
  probe?: Probe;
}

/** All that a site said. It holds passwords and hashes, so it never leaves the check. */
export interface Interview {
  exchanges: Exchange[];
  refusals: { probe: Probe; why: Finding }[];
  /** Why it ended early, if it did. */
  outage?: Finding;
  /** Whether any answer came from a public address without TLS. */
  forgeable: boolean;
}

function textOf(body: Buffer): string {
  const utf16 = body[0] === 0xff && body[1] === 0xfe;
  // Trimming also removes a byte-order mark.
  return body.toString(utf16 ? 'utf16le' : 'utf8').trim();
}

function answerIn(reply: Reply): Answer | undefined {
  if (reply.kind !== 'response' || reply.status < 200 || reply.status >= 300) return undefined;
  const fields = JsonFields.of(textOf(reply.body));
  return fields && answerOf(fields);
}

/** Posts the challenges and then the probes, one at a time. Nothing is hashed until it is over. */
export async function interview(
  { endpoint, signingSecret, headers }: Endpoint,
  outbound: Outbound,
  signal?: AbortSignal,
): Promise<Interview> {
  const result: Interview = { exchanges: [], refusals: [], forgeable: false };
  const context = { endpoint, signed: signingSecret !== undefined, passwords: [] as string[] };

  /** Resolves to the reply if it held no hash. */
  async function ask(password: string, probe?: Probe): Promise<Reply | undefined> {
    context.passwords.push(password);
    const reply = await outbound.send({
      method: 'POST',
      url: endpoint,
      headers: { 'content-type': 'application/json', accept: 'application/json, */*;q=0.5', ...headers },
      body: JSON.stringify({ password }),
      maxBytes: MAX_ANSWER_BYTES,
      signing: signingSecret === undefined ? undefined : { secret: signingSecret },
      signal,
    });
    const answer = answerIn(reply);
    if (!answer) return reply;
    result.exchanges.push({ password: Buffer.from(password), answer, probe });
    result.forgeable ||= endpoint.protocol !== 'https:' && reply.kind === 'response' && reply.publicPeer;
    return undefined;
  }

  for (const password of newChallenges()) {
    const refusal = await ask(password);
    if (refusal) return { ...result, outage: whyNoAnswer(refusal, context) };
  }
  for (const probe of PROBES) {
    let refusal: Reply | undefined;
    for (const password of probe.passwords()) {
      refusal = await ask(password, probe);
      if (!refusal) break;
      if (isOutage(refusal)) return { ...result, outage: whyNoAnswer(refusal, context) };
    }
    if (refusal) result.refusals.push({ probe, why: whyNoAnswer(refusal, context) });
  }
  return result;
}
