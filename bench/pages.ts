// How long the worst pages that the limits allow can hold the event loop during a try at a login.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { newChallenge } from '../src/check/ask/questions.js';
import { readOffer } from '../src/check/ask/sign-in/offer.js';
import { offeredLogin } from '../src/check/ask/sign-in/offered-login.js';
import { Lookout } from '../src/check/leaks/lookout.js';
import { atMost, inTurns, type Measurement } from './measurement.js';

const ROOM = 1024 * 1024 - 300;
const FIELDS = '<input name="email"><input name="password" type="password">';

const filled = (piece: string): string => piece.repeat(Math.floor(ROOM / piece.length));
const form = (inside: string, more = ''): string => `<form method="post" ${more}>${FIELDS}${inside}</form>`;
const field = (piece: string): string => `<input type="hidden" name="a" value="${filled(piece)}">`;

/** Each character is one byte. */
const PAGES: Record<string, [charset: string, html: string]> = {
  'a Latin-1 field': ['latin1', form(field('\xe9'))],
  'the same as multipart': ['latin1', form(field('\xe9'), 'enctype="multipart/form-data"')],
  'a Shift_JIS field': ['shift_jis', form(field('\x88\x9f'))],
  'a field of entities': ['latin1', form(field('&#1078;'))],
  'a textarea of line breaks': ['utf-8', form(`<textarea name="a">${filled('\n')}</textarea>`)],
  'bytes that are not UTF-8': ['utf-8', form(field('\xff'))],
  'many fields': ['utf-8', form(`<input name="user" value="${'x'.repeat(170)}">`.repeat(4900))],
  'many options': [
    'utf-8',
    form(`<select name="a" multiple>${'<option selected>a'.repeat(58_000)}</select>`),
  ],
  'many tags': ['utf-8', form(filled('<b>a</b>'))],
  'deep tags': ['utf-8', form(filled(`${'<b>'.repeat(500)}${'</i>'.repeat(500)}${'</b>'.repeat(500)}`))],
  'words that nearly tell of a barrier': ['utf-8', form(filled('too many csrf account is '))],
  'words that do': ['utf-8', form(filled('2fa '))],
  'escapes and tokens': ['utf-8', form(filled('\\u0041 eyJhbGciOiJub25l'))],
};

async function longestHoldMs([charset, html]: [string, string]): Promise<number> {
  const endpoint = new URL('https://shop.example');
  const offer = readOffer(
    { url: '/login', username: 'probe', accountUrl: '/account', accountText: 'Welcome' },
    endpoint,
  );
  const [body, headers] = [Buffer.from(html, 'latin1'), { 'content-type': `text/html; charset=${charset}` }];
  const lookout = new Lookout();
  for (let count = 0; count < 9; count++) lookout.expectPassword(newChallenge());
  const login = offeredLogin(offer, {
    origins: [endpoint],
    outbound: {
      send: () => nextTurn({ kind: 'response', status: 200, headers, cookies: [], body, publicPeer: false }),
    },
    onReply: (...reply) => lookout.watch(...reply),
  });

  let [done, longest] = [false, 0];
  const tried = nextTurn()
    .then(() => login.try(newChallenge()))
    .finally(() => {
      done = true;
    });
  while (!done) {
    const [startedAt, before] = [performance.now(), process.cpuUsage()];
    await nextTurn();
    const { user, system } = process.cpuUsage(before);
    // The clock also counts other programs' turns, and the process's CPU its other threads.
    longest = Math.max(longest, Math.min(performance.now() - startedAt, (user + system) / 1000));
  }
  await tried;
  return longest;
}

export async function measurePages(): Promise<Measurement[]> {
  const holds = await inTurns(
    3,
    Object.values(PAGES).map((page) => () => longestHoldMs(page)),
  );
  const worst = Math.max(...holds);
  return [atMost(`longest hold by a page: ${Object.keys(PAGES)[holds.indexOf(worst)]}`, worst, 'ms', 50)];
}
