import { readForm2014 } from './formats/form-2014.js';
import { readKeycloak } from './formats/keycloak.js';
import { JsonFields } from './json-fields.js';
import { MAX_ANSWER_BYTES } from './limits.js';
import { parseStored, UNKNOWN } from './parse.js';
import { printedBytes } from './printed-bytes.js';
import type { StoredHash } from './stored-hash.js';

/** What a site says that its database would hold. */
export interface Answer {
  hash: StoredHash;
  /** The stored string, without its padding, and as text where it was printed as bytes. */
  text: string;
  /** The `salt` field beside it, if any. */
  salt?: string | undefined;
}

const TOO_LONG: StoredHash = {
  kind: 'opaque',
  scheme: UNKNOWN.scheme,
  algorithm: null,
  why: `is longer than the limit of ${MAX_ANSWER_BYTES / 1024} KiB`,
};

/** Fixed-width columns pad with spaces, and libsodium's fixed-size buffers with NUL. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end -= 1;
  return text.slice(0, end).trim();
}

function asText(stored: string): string {
  return printedBytes(stored)?.text ?? stored;
}

function saysWhatItIs(hash: StoredHash): boolean {
  if (hash.kind === 'fast') return !hash.bare;
  return hash !== UNKNOWN && !(hash.kind === 'legacy' && hash.algorithm === 'descrypt');
}

function credentialAnswer(row: JsonFields | undefined): Answer | undefined {
  const hash = row && readKeycloak(row);
  return hash && { hash, text: row.object('secretData')?.text('value') ?? '' };
}

/** Reads `{"hash": ...}` and the 2014 form. Undefined means that the object holds no hash. */
export function answerOf(fields: JsonFields): Answer | undefined {
  const value = fields.value('hash');
  if (typeof value === 'object' && value !== null) {
    return credentialAnswer(JsonFields.of(value)) ?? { hash: UNKNOWN, text: '' };
  }
  const stored = withoutPadding(fields.text('hash') ?? '');
  if (stored === '') return credentialAnswer(fields);
  const text = asText(stored);
  const salt = fields.text('salt');
  const parsed = parseStored(stored, salt && withoutPadding(salt));
  // A label never outranks the hash: the fields beside it count only when it cannot speak for itself.
  const hash = saysWhatItIs(parsed) ? parsed : (readForm2014(text, fields) ?? parsed);
  return { hash, text, salt: salt && asText(salt) };
}

/** Reads text that is either a stored string or a whole answer in JSON. */
export function readAnswer(input: string): Answer {
  const text = withoutPadding(input);
  if (Buffer.byteLength(text) > MAX_ANSWER_BYTES) return { hash: TOO_LONG, text: '' };
  const fields = /^\{\s*"/.test(text) ? JsonFields.of(text) : undefined;
  return (fields && answerOf(fields)) ?? { hash: parseStored(text), text: asText(text) };
}
