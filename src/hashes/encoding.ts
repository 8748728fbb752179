/** A salt or digest, decoded from the text of a stored string. */
export interface Field {
  text: string;
  bytes: Buffer;
  /** False when no encoder would write this text: it ends in mid-byte, or its spare bits are set. */
  canonical: boolean;
}

// Node's decoders skip what they do not understand, so a format tests its fields against these first.
export const DIGITS = /^\d*$/;
export const HEX = /^[0-9a-fA-F]*$/;
export const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
/** Base64 in any of its alphabets: standard, URL-safe, or Passlib's with `.` for `+`. */
export const ANY_BASE64 = /^[A-Za-z0-9+/._-]*={0,2}$/;
export const CRYPT64 = /^[./A-Za-z0-9]*$/;
export const ANYTHING = /^/;

const STANDARD_ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const BCRYPT_ALPHABET = './ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';

export function utf8(text: string): Field {
  return { text, bytes: Buffer.from(text), canonical: true };
}

export function raw(bytes: Buffer): Field {
  return { text: '', bytes, canonical: true };
}

export function hex(text: string): Field {
  return { text, bytes: Buffer.from(text, 'hex'), canonical: text.length % 2 === 0 };
}

export function base64(text: string): Field {
  const length = text.length - (text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0);
  const spareBits = (length * 6) % 8;
  const last = STANDARD_ALPHABET.indexOf(text.charAt(length - 1));
  const endsCleanly = spareBits < 6 && last % (1 << spareBits) === 0;
  return {
    text,
    bytes: Buffer.from(text.includes('.') ? fromPasslibAlphabet(text) : text, 'base64'),
    canonical: spareBits === 0 || endsCleanly,
  };
}

/** Rewrites text from one alphabet into another. */
function translator(from: string, to: string): (text: string) => string {
  const table = new Uint8Array(128);
  for (let index = 0; index < from.length; index++) table[from.charCodeAt(index)] = to.charCodeAt(index);
  return (text) => {
    const bytes = Buffer.allocUnsafe(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = table[text.charCodeAt(index)] ?? 0;
    return bytes.toString('latin1');
  };
}

const fromPasslibAlphabet = translator(`${STANDARD_ALPHABET}-_=.`, `${STANDARD_ALPHABET}-_=+`);
const fromBcryptAlphabet = translator(BCRYPT_ALPHABET, STANDARD_ALPHABET);
const toBcryptAlphabet = translator(STANDARD_ALPHABET, BCRYPT_ALPHABET);

/** bcrypt packs bits as base64 does, with the alphabet in another order. */
export function bcrypt64(text: string): Field {
  const { bytes, canonical } = base64(fromBcryptAlphabet(text));
  return { text, bytes, canonical };
}

export function toBcrypt64(bytes: Buffer): string {
  return toBcryptAlphabet(bytes.toString('base64').replaceAll('=', ''));
}

export function paddedLength(bytes: number): number {
  return Math.ceil(bytes / 3) * 4;
}

export function unpaddedLength(bytes: number): number {
  return Math.ceil((bytes * 4) / 3);
}
