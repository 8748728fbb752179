import type { Field } from './encoding.js';
import { isDefined, type Kdf } from './kdf.js';

/** Who wrote a string. Always our own words, never text taken from the string. */
export interface Scheme {
  name: string;
  /** The setting that raises the cost, where the format gives the framework away. */
  setting?: string;
  /** What to look at first when a string of this scheme cannot be read or does not match. */
  advice?: string;
}

/** One way to recompute a stored string. */
export interface Reading {
  scheme: Scheme;
  kdf: Kdf;
  salt: Buffer;
  digest: Buffer;
  /** False when the text was edited in bits that decoding drops. Such a string matches no password. */
  canonical: boolean;
  /** What the format itself does to a password before the slow algorithm sees it. */
  prepare?: ((password: Buffer) => Buffer) | undefined;
  associatedData?: Buffer | undefined;
}

export interface SlowHash {
  kind: 'slow';
  scheme: Scheme;
  /** Likeliest first. There are several only where the string leaves something open. */
  readings: [Reading, ...Reading[]];
  /** The format allows a digest of any length, so a cut one may still be well-formed. */
  openEnded: boolean;
}

export type StoredHash =
  | SlowHash
  /** The beginning of a slow hash. */
  | { kind: 'cut'; scheme: Scheme; algorithm: string; kdf?: Kdf }
  | { kind: 'legacy'; scheme: Scheme; algorithm: string }
  /** `bare`: nothing but the length suggests the algorithm. */
  | { kind: 'fast'; scheme: Scheme; algorithm: string; bare: boolean }
  | { kind: 'plaintext'; scheme: Scheme }
  /** `why` completes the sentence "The stored value ...". */
  | { kind: 'opaque'; scheme: Scheme; algorithm: string | null; why: string };

/**
 * Answers undefined for a string that is not its own. Never throws, and takes linear time.
 * `salt` is the answer's field of that name, for a format that keeps its salt in another column.
 */
export type Format = (text: string, salt?: string) => StoredHash | undefined;

export interface SlowParts {
  salt: Field;
  digest: Field;
  /** The length of the digest's text, where the format fixes it. */
  digestLength?: number | undefined;
  prepare?: Reading['prepare'];
  associatedData?: Buffer | undefined;
}

export const SHORTEST_USUAL_DIGEST = 16;
const USUAL_DIGEST_BYTES = new Set([SHORTEST_USUAL_DIGEST, 20, 24, 28, 32, 40, 48, 64, 128, 256, 512]);

export function isUsualDigest(digest: Buffer): boolean {
  return USUAL_DIGEST_BYTES.has(digest.length);
}

export function cut(scheme: Scheme, algorithm: string): StoredHash {
  return { kind: 'cut', scheme, algorithm };
}

export function malformed(scheme: Scheme): StoredHash {
  const why = `starts like ${scheme.name} but does not follow that format`;
  return { kind: 'opaque', scheme, algorithm: null, why };
}

export function unrecomputable(scheme: Scheme, algorithm: string): StoredHash {
  return { kind: 'opaque', scheme, algorithm, why: `is ${scheme.name}, which cannot be recomputed here` };
}

/**
 * Every slow format ends here. The beginning of a PBKDF2 or scrypt digest is itself a valid digest and
 * would recompute, so a cut has to be caught by its length.
 */
export function slowHash(scheme: Scheme, kdf: Kdf, parts: SlowParts): StoredHash {
  const { salt, digest, digestLength, prepare, associatedData } = parts;
  if (!isDefined(kdf) || digest.text.length > (digestLength ?? Infinity)) return malformed(scheme);
  const endsEarly =
    digestLength === undefined
      ? !digest.canonical && !isUsualDigest(digest.bytes)
      : digest.text.length < digestLength;
  if (endsEarly || digest.bytes.length === 0) return { kind: 'cut', scheme, algorithm: kdf.algorithm, kdf };
  const canonical = salt.canonical && digest.canonical;
  return {
    kind: 'slow',
    scheme,
    readings: [{ scheme, kdf, salt: salt.bytes, digest: digest.bytes, canonical, prepare, associatedData }],
    openEnded: digestLength === undefined && !digest.text.endsWith('='),
  };
}

/** Joins the ways to read one string. The first decides what the string is when none is recomputed. */
export function anyOf(first: StoredHash, ...others: StoredHash[]): StoredHash {
  if (first.kind !== 'slow') return first;
  const more = others.flatMap((other) => (other.kind === 'slow' ? other.readings : []));
  return { ...first, readings: [...first.readings, ...more] };
}

/** Credits a string to the framework that wrapped it in a prefix. */
export function wrapped(scheme: Scheme, inner: StoredHash | undefined): StoredHash {
  if (inner?.kind !== 'slow') return inner ? { ...inner, scheme } : malformed(scheme);
  return { ...inner, scheme, readings: [{ ...inner.readings[0], scheme }] };
}

/**
 * Splits `text` into one field for each shape and hands them to `read`. Text that fits the shapes as far
 * as it goes, but ends before the last one, is a cut hash.
 */
export function readFields<const Shapes extends readonly RegExp[]>(
  text: string,
  layout: { scheme: Scheme; algorithm: string; separator?: string; shapes: Shapes },
  read: (fields: { [Index in keyof Shapes]: string }) => StoredHash,
): StoredHash {
  const { scheme, algorithm, separator = '$', shapes } = layout;
  const fields = text.split(separator, shapes.length + 1);
  if (!fields.every((field, index) => shapes[index]?.test(field))) return malformed(scheme);
  if (fields.length < shapes.length) return cut(scheme, algorithm);
  return read(fields as { [Index in keyof Shapes]: string });
}
