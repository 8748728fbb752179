import querystring from 'node:querystring';
import type { Answer } from './answer.js';
import type { SlowHash } from './stored-hash.js';

/** A shorter password could be part of a longer text by chance, so it has to be the whole of it. */
const TELLING_LENGTH = 8;
const AS_TYPED = 'as it was typed';

type View = [where: string, bytes: Buffer];

function holds(bytes: Buffer, password: string): boolean {
  const text = bytes.toString().trim().toLowerCase();
  if (text === password) return true;
  const [shorter, longer] = text.length < password.length ? [text, password] : [password, text];
  return shorter.length >= TELLING_LENGTH && longer.includes(shorter);
}

function viewsOf(text: string): View[] {
  const words = text.replace(/^\{\w+\}/, '').split(/[$:|]/, 8);
  return [
    [AS_TYPED, Buffer.from(text)],
    ...words.flatMap((word): View[] => [
      [AS_TYPED, Buffer.from(word)],
      ['in hex', Buffer.from(word.replace(/^(?:0|\\)x/, ''), 'hex')],
      ['in base64', Buffer.from(word, 'base64')],
      ['in base64', Buffer.from(Buffer.from(word, 'base64').toString('utf16le'))],
    ]),
    ['in URL encoding', Buffer.from(querystring.unescape(text))],
    ['in URL encoding', Buffer.from(querystring.unescape(text.replaceAll('+', ' ')))],
  ];
}

/** A slow hash's labels are no evidence, since "argon2id" is a possible password. Its fields are. */
function fieldsOf({ readings }: SlowHash): View[] {
  return readings.flatMap(({ digest, salt, associatedData }): View[] => [
    ['in place of the digest', digest],
    ...viewsOf(salt.toString()).map(([, bytes]): View => ['in the salt', bytes]),
    ['in the associated data', associatedData ?? Buffer.alloc(0)],
  ]);
}

/** Says how the password can be read out of the answer, if it can. Letter case and a lost end hide nothing. */
export function exposureOf({ hash, text, salt = '' }: Answer, password: Buffer): string | undefined {
  const wanted = password.toString().trim().toLowerCase();
  if (wanted === '') return undefined;
  if (text.toLowerCase() === wanted) return AS_TYPED;
  const views = [
    ...(hash.kind === 'slow' ? fieldsOf(hash) : viewsOf(text)),
    ...viewsOf(salt).map(([, bytes]): View => ['in the salt', bytes]),
  ];
  return views.find(([, bytes]) => holds(bytes, wanted))?.[0];
}
