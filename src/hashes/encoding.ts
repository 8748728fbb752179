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
  const endsCleanly = spareBits < 6 && last % 2 ** spareBits === 0;
  return {
    text,
    bytes: Buffer.from(text.replaceAll('.', '+'), 'base64'),
    canonical: spareBits === 0 || endsCleanly,
  };
}

function translate(text: string, from: string, to: string): string {
  let translated = '';
  for (const character of text) translated += to.charAt(from.indexOf(character));
  return translated;
}

/** bcrypt packs bits as base64 does, with the alphabet in another order. */
export function bcrypt64(text: string): Field {
  return { ...base64(translate(text, BCRYPT_ALPHABET, STANDARD_ALPHABET)), text };
}

export function toBcrypt64(bytes: Buffer): string {
  return translate(bytes.toString('base64').replaceAll('=', ''), STANDARD_ALPHABET, BCRYPT_ALPHABET);
}

export function paddedLength(bytes: number): number {
  return Math.ceil(bytes / 3) * 4;
}

export function unpaddedLength(bytes: number): number {
  return Math.ceil((bytes * 4) / 3);
}
