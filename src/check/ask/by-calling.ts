import { answerOf } from '../../hashes/answer.js';
import { JsonFields } from '../../hashes/json-fields.js';
import { MAX_ANSWER_BYTES } from '../../hashes/limits.js';
import { pepperIn } from '../pepper.js';
import type { Ask, Asked } from './asked.js';

/** The stored string, or a whole answer such as `{ hash, pepperLength }`. */
export type Stored = string | { hash: unknown; [field: string]: unknown };

/** A site's own hashing code. It throws for a password that the site refuses. */
export type HashFunction = (password: string) => Stored | Promise<Stored>;

const RETURN_IT = 'Return the string that the database would hold, or an object with that string as `hash`.';

function noHash(kind: 'declined' | 'error', message: string, fix: string): Asked {
  return { kind, why: { code: 'no-hash', message, fix } };
}

/** Asks a function in this process. What it returns is read exactly as an endpoint's answer would be. */
export function byCalling(hash: HashFunction): Ask {
  return async (password) => {
    let body: string;
    try {
      const stored = await hash(password);
      body = JSON.stringify(typeof stored === 'object' ? stored : { hash: stored });
    } catch (error) {
      const thrown = String(error).replaceAll(password, '…').slice(0, 300);
      return noHash(
        'declined',
        `The hash function threw: ${thrown}`,
        'Let it throw only for a password that your rules refuse.',
      );
    }
    const fields = Buffer.byteLength(body) <= MAX_ANSWER_BYTES ? JsonFields.of(body) : undefined;
    const answer = fields && answerOf(fields);
    return answer
      ? { kind: 'answer', answer, transport: 'local', pepper: pepperIn(fields) }
      : noHash('error', 'The hash function returned no hash.', RETURN_IT);
  };
}
