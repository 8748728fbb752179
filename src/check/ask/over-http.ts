import { answerOf } from '../../hashes/answer.js';
import { JsonFields } from '../../hashes/json-fields.js';
import { MAX_ANSWER_BYTES } from '../../hashes/limits.js';
import type { Outbound, Reply } from '../../net/outbound.js';
import { type Patience, waitAskedBy } from '../../net/patience.js';
import { pepperIn } from '../pepper.js';
import type { Ask, Asked } from './asked.js';
import { whyNoAnswer } from './no-answer.js';

export interface Endpoint {
  endpoint: URL;
  signingSecret?: string | undefined;
  /** Replaced secrets that the endpoint may still hold. They sign beside the present one. */
  formerSecrets?: string[] | undefined;
  /** Sent with every request to the endpoint's origin, such as a staging server's password. */
  headers?: Record<string, string> | undefined;
}

function textOf(body: Buffer): string {
  const utf16 = body[0] === 0xff && body[1] === 0xfe;
  // Trimming also removes a byte-order mark.
  return body.toString(utf16 ? 'utf16le' : 'utf8').trim();
}

function answerIn(reply: Reply, endpoint: URL): Asked | undefined {
  if (reply.kind !== 'response' || reply.status < 200 || reply.status >= 300) return undefined;
  const fields = JsonFields.of(textOf(reply.body));
  const answer = fields && answerOf(fields);
  const transport = endpoint.protocol === 'https:' ? 'tls' : reply.publicPeer ? 'exposed' : 'local';
  return (
    answer && { kind: 'answer', answer, transport, pepper: pepperIn(fields), offer: fields.value('signIn') }
  );
}

function kindOfRefusal(reply: Reply): Exclude<Asked['kind'], 'answer'> {
  if (reply.kind === 'failure')
    return ['reset', 'not-http', 'headers-too-large'].includes(reply.reason) ? 'error' : 'outage';
  const { status } = reply;
  if (status === 429) return 'rate-limit';
  if (status >= 502 && status <= 504) return 'outage';
  return status === 400 || status === 409 || status === 422 ? 'declined' : 'error';
}

/** Asks an endpoint, by the wire protocol. */
export function overHttp(
  { endpoint, signingSecret, formerSecrets = [], headers }: Endpoint,
  outbound: Outbound,
  patience: Patience,
  signal?: AbortSignal,
): Ask {
  const context = { endpoint, signed: signingSecret !== undefined, passwords: [] as string[] };
  const post = (password: string): Promise<Reply> =>
    outbound.send({
      method: 'POST',
      url: endpoint,
      headers: { 'content-type': 'application/json', accept: 'application/json, */*;q=0.5', ...headers },
      body: JSON.stringify({ password }),
      maxBytes: MAX_ANSWER_BYTES,
      signing: signingSecret === undefined ? undefined : { secrets: [signingSecret, ...formerSecrets] },
      signal,
    });
  return async (password) => {
    context.passwords.push(password);
    let reply = await post(password);
    while (
      reply.kind !== 'failure' &&
      reply.status === 429 &&
      (await patience.waitOut(waitAskedBy(reply.headers)))
    )
      reply = await post(password);
    return answerIn(reply, endpoint) ?? { kind: kindOfRefusal(reply), why: whyNoAnswer(reply, context) };
  };
}
