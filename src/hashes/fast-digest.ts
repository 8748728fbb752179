import { createHash, createHmac } from 'node:crypto';
import type { Answer } from './answer.js';
import { ANY_BASE64, HEX } from './encoding.js';

const ALGORITHMS = new Map([
  [16, ['md5']],
  [20, ['sha1']],
  [28, ['sha224', 'sha3-224', 'sha512-224']],
  [32, ['sha256', 'sha3-256', 'sha512-256']],
  [48, ['sha384', 'sha3-384']],
  [64, ['sha512', 'sha3-512']],
]);

// These hashes run on the main thread, so a site must not be able to ask for many or long ones.
const MAX_TEXT_LENGTH = 512;
const MAX_PAIRS = 40;

const NO_SALT = Buffer.alloc(0);

interface Pair {
  digest: Buffer;
  salt: Buffer;
}

function decodings(text: string): Buffer[] {
  return [
    ...(HEX.test(text) && text.length % 2 === 0 ? [Buffer.from(text, 'hex')] : []),
    ...(ANY_BASE64.test(text) ? [Buffer.from(text, 'base64')] : []),
  ];
}

function pairsOf(digestText: string, saltTexts: string[]): Pair[] {
  const [digest] = decodings(digestText);
  if (!digest || !ALGORITHMS.has(digest.length)) return [];
  const salts = saltTexts.filter(Boolean).flatMap((text) => [Buffer.from(text), ...decodings(text)]);
  return [NO_SALT, ...salts].map((salt) => ({ digest, salt }));
}

/** A digest and a salt written one after the other, as text or as bytes that were then encoded. */
function joinedPairs(text: string): Pair[] {
  const [bytes = NO_SALT] = decodings(text);
  return [...ALGORITHMS.keys()].flatMap((size) => {
    const asText = [
      ...pairsOf(text.slice(0, size * 2), [text.slice(size * 2)]).slice(1, 2),
      ...pairsOf(text.slice(-size * 2), [text.slice(0, -size * 2)]).slice(1, 2),
    ].filter(({ digest }) => digest.length === size);
    if (bytes.length <= size) return asText;
    return [
      ...asText,
      { digest: bytes.subarray(0, size), salt: bytes.subarray(size) },
      { digest: bytes.subarray(-size), salt: bytes.subarray(0, -size) },
    ];
  });
}

/** Every way to see a digest and its salt in the answer, likeliest first. */
function candidatesIn({ text, salt = '' }: Answer): Pair[] {
  if (text.length > MAX_TEXT_LENGTH || salt.length > MAX_TEXT_LENGTH) return [];
  const body = text.replace(/^(?:\{[\w-]+\})+/, '');
  const separated = [...body.matchAll(/[\w+/-]{22,}={0,2}/g)].flatMap(({ 0: word, index }) => {
    const before = body.slice(0, index);
    const after = body.slice(index + word.length);
    const neighbours = [before.split(/[$:|,;.]/).at(-2) ?? '', after.split(/[$:|,;.]/)[1] ?? ''];
    return pairsOf(word, [
      ...new Set([salt, ...neighbours, before.slice(0, -1), after.slice(1), before, after]),
    ]);
  });
  return [...separated, ...joinedPairs(body)].slice(0, MAX_PAIRS);
}

/** The constructions that home-made and old code use. */
function digestsOf(algorithm: string, password: Buffer, salt: Buffer): Buffer[] {
  const hash = (...parts: (Buffer | string)[]): Buffer =>
    parts.reduce((state, part) => state.update(part), createHash(algorithm)).digest();
  const once = hash(password);
  const inner = once.toString('hex');
  const utf16 = Buffer.from(password.toString(), 'utf16le');
  if (salt.length === 0) return [once, hash(once), hash(inner), hash(utf16)];
  return [
    hash(salt, password),
    hash(password, salt),
    hash(salt, ':', password),
    hash(password, ':', salt),
    hash(password, '{', salt, '}'),
    hash(salt, inner),
    hash(inner, salt),
    hash(salt, utf16),
    createHmac(algorithm, salt).update(password).digest(),
  ];
}

/** Gives a test that names the fast algorithm which turns a password into this answer, if one does. */
export function fastDigestTest(answer: Answer): (password: Buffer) => string | undefined {
  const candidates = candidatesIn(answer);
  return (password) => {
    for (const { digest, salt } of candidates) {
      const algorithm = ALGORITHMS.get(digest.length)?.find((name) =>
        digestsOf(name, password, salt).some((made) => made.equals(digest)),
      );
      if (algorithm) return algorithm;
    }
    return undefined;
  };
}
