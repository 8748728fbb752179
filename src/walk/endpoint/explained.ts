import { ALL_SUSPECTS } from '../../check/ask/questions.js';
import { Recomputer } from '../../check/recompute/recomputer.js';
import { SECOND } from '../../duration.js';
import { readAnswer } from '../../hashes/answer.js';
import type { Hasher } from '../../hashes/gate.js';
import { JsonFields } from '../../hashes/json-fields.js';
import type { Row } from '../account/row.js';

/** The service waits 15 s for the whole answer. */
const LIMIT_MS = 8 * SECOND;
const FIELDS_OF_AN_ANSWER = ['hash', 'salt', 'algorithm', 'algorithmDetails', 'secretData', 'credentialData'];

type Fields = Record<string, unknown>;

/** No other column of the row goes with it. */
function answerFieldsOf({ stored, answer }: Row): Fields {
  const fields = stored.startsWith('{') ? JsonFields.of(stored) : undefined;
  if (!fields || readAnswer(answer.text).hash.kind === 'slow') return { hash: fields ? answer.text : stored };
  return Object.fromEntries(FIELDS_OF_AN_ANSWER.map((name) => [name, fields.value(name)]));
}

/** What may be sent for a row: only what follows from the password with no secret. Anything else may hold a pepper. */
export async function explained(row: Row, password: string, hasher: Hasher): Promise<Fields | undefined> {
  const fields = answerFieldsOf(row);
  const signal = AbortSignal.timeout(LIMIT_MS);
  // It is the very text that will be sent that is tested.
  const claim = {
    answer: readAnswer(JSON.stringify(fields)),
    password: Buffer.from(password),
    suspects: ALL_SUSPECTS,
  };
  try {
    const result = await new Recomputer(hasher, signal).recompute(claim);
    if (!('variant' in result && result.variant)) return undefined;
    // A pepper may stand beside a password in the clear, so the password alone is sent.
    return result.hash.kind === 'plaintext' ? { hash: password } : fields;
  } catch (error) {
    if (signal.aborted) return undefined;
    throw error;
  }
}
