import querystring from 'node:querystring';
import type { Answer } from './answer.js';

/** A shorter password could be part of a longer text by chance, so it has to be the whole of it. */
const TELLING_BYTES = 8;

function holds(bytes: Buffer, password: string): boolean {
  const text = bytes.toString().trim().toLowerCase();
  if (text === password) return true;
  const [shorter, longer] = text.length < password.length ? [text, password] : [password, text];
  return shorter.length >= TELLING_BYTES && longer.includes(shorter);
}

function viewsOf(text: string): [encoding: string, bytes: Buffer][] {
  const words = text.replace(/^\{\w+\}/, '').split(/[$:|]/, 8);
  return [
    ['as it was typed', Buffer.from(text)],
    ...words.flatMap((word): [string, Buffer][] => [
      ['as it was typed', Buffer.from(word)],
      ['in hex', Buffer.from(word.replace(/^(?:0|\\)x/, ''), 'hex')],
      ['in base64', Buffer.from(word, 'base64')],
      ['in base64', Buffer.from(Buffer.from(word, 'base64').toString('utf16le'))],
    ]),
    ['in URL encoding', Buffer.from(querystring.unescape(text))],
    ['in URL encoding', Buffer.from(querystring.unescape(text.replaceAll('+', ' ')))],
  ];
}

/** Says how the password can be read out of the answer, if it can. Letter case and a lost end hide nothing. */
export function exposureOf(answer: Answer, password: Buffer): string | undefined {
  const wanted = password.toString().trim().toLowerCase();
  if (wanted === '') return undefined;
  const { hash, text, salt = '' } = answer;
  const salts = hash.kind === 'slow' ? hash.readings.map((reading) => reading.salt.toString()) : [];
  // A slow hash's own labels are no evidence: "argon2id" is a possible password.
  const views =
    hash.kind === 'slow'
      ? hash.readings.map(({ digest }): [string, Buffer] => ['in place of the digest', digest])
      : viewsOf(text);
  const exposed = views.find(([, bytes]) => holds(bytes, wanted))?.[0];
  if (exposed) return exposed;
  const saltViews = [...new Set([salt, ...salts])].flatMap(viewsOf);
  return saltViews.some(([, bytes]) => holds(bytes, wanted)) ? 'in the salt' : undefined;
}
