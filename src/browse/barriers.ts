// Signs that a site turned a request away for another reason than the password in it. They only ever
// withhold a conclusion: being signed in is decided by the account page alone.
import { setImmediate as yieldToIo } from 'node:timers/promises';
import { FIREWALL_PAGE, hasFirewallHeader } from '../net/firewall.js';
import { waitAskedBy } from '../net/patience.js';
import { type Barrier, Obstacle } from './obstacle.js';
import type { Visited } from './visited.js';

export const LOOK_AT_THE_SERVER = "Look in the server's log, and in the firewall's, for our requests.";

export const FIXES: Record<Barrier, string> = {
  'lock-out':
    'Lift the lock-out. Then exempt the test account from the limiter, or have the endpoint clear its ' +
    'failures. SALTEDHASHED_WRONG_PASSWORDS=none stops all wrong passwords, and with them the mark.',
  'rate-limit': 'Let one client sign in three times in a row, or send Retry-After with up to 60 s.',
  'second-factor': 'Let the test account, which has no rights, sign in without one.',
  captcha: 'Let the test account alone pass without it.',
  firewall:
    'Let our requests through the firewall. If the 403 is how your login refuses a password, have it say so, or answer 401.',
  'expired-form':
    'If this happens again, check that sessions are shared between servers, and that no cache keeps the form.',
  'server-error': LOOK_AT_THE_SERVER,
};

const LOCK_OUT = new RegExp(
  [
    /(?<!before your )account (?:is |was |has been )?(?:now |temporarily )?(?:locked|blocked|disabled|suspended)/
      .source,
    /(?:are|been) locked out|too many (?:\w{1,20} ){0,3}(?:attempts|tries|logins|failures|requests)/.source,
    'account_locked|too_many_',
    'gesperrt|zu viele|verrouillé|bloqué|trop de tentatives|bloquead[ao]|demasiados intentos|muitas tentativas',
    'bloccato|troppi tentativi|geblokkeerd|zablokowan|zbyt wiele|заблокирован|слишком много|kilitlendi|锁定|鎖定|ロックされ',
  ].join('|'),
  'gi',
);

/** Words, and what they mean. A CAPTCHA may show in the markup alone. */
const SIGNS: [Barrier, RegExp, where: 'words' | 'source', meaning: string][] = [
  ['lock-out', LOCK_OUT, 'words', 'says that the account is locked out'],
  [
    'second-factor',
    /two.?(?:factor|step)|second factor|\b(?:2fa|mfa|t?otp)(?![a-z])|one.time.(?:code|pass)|(?:verification|authentication|security) code|authenticator/gi,
    'words',
    'asks for a second factor',
  ],
  ['rate-limit', /please wait|slow down|try again (?:later|in )|rate.limit/gi, 'words', 'asks us to wait'],
  [
    'expired-form',
    /(?:page|form|session|token|attempt) (?:has |is )?(?:expired|timed out)|(?:csrf|xsrf|authenticity).{0,20}(?:fail|mismatch|invalid|missing|incorrect)|invalid.{0,3}(?:csrf|xsrf|authenticity|nonce)/gi,
    'words',
    'says that its form or session had expired',
  ],
  ['firewall', new RegExp(FIREWALL_PAGE, 'gi'), 'source', "shows a firewall's page"],
  ['captcha', /captcha|cf-turnstile/gi, 'source', 'has a CAPTCHA, which we do not solve'],
];

function barrier(reason: Barrier, what: string, waitMs?: number): Obstacle {
  return new Obstacle(what, FIXES[reason], reason, waitMs);
}

/** For statuses after which nothing on the page counts. */
export function barrierOfStatus(
  { status, headers, source = '' }: Pick<Visited, 'status' | 'headers'> & { source?: string },
  what: string,
): Obstacle | undefined {
  const answered = `${what} answered ${status}`;
  const waitMs = waitAskedBy(headers);
  // django-axes locks out with a 429.
  const locked = status === 429 && waitMs === undefined && /\b(?:locked|blocked)/i.test(source);
  if (status === 429 && !locked) return barrier('rate-limit', `${answered}, a rate limit`, waitMs);
  if (hasFirewallHeader(headers)) return barrier('firewall', `a firewall answered ${status} for ${what}`);
  if (status === 423 || locked) return barrier('lock-out', `${answered}: the account is locked out`);
  return status >= 500 ? barrier('server-error', `${answered}, a server error`) : undefined;
}

async function wordsOf(visited: Visited): Promise<string> {
  const { text, forms } = await visited.page();
  const fields = forms.flatMap(({ controls }) =>
    controls.map((one) => `${one.name} ${one.attributes.autocomplete}`),
  );
  return [visited.url.pathname, visited.headers.location?.split('?')[0], text, ...fields].join(' ');
}

async function mostOnAPage(pages: Visited[], sign: RegExp, where: 'words' | 'source'): Promise<number> {
  let most = 0;
  for (const page of pages) {
    const text = where === 'words' ? await wordsOf(page) : page.source;
    await yieldToIo();
    most = Math.max(most, text.match(sign)?.length ?? 0);
  }
  return most;
}

/** Firewalls answer 403, and so do some logins. A login's own 403 has to do with a password. */
function isBareForbidden({ status, source }: Visited): boolean {
  return status === 403 && !/passw|credential/i.test(source);
}

/** What stood in the way on the pages of one try. */
export interface Pages {
  /** The answer to the form. */
  reply: Visited;
  others: Visited[];
  /** Pages from when nothing stood in the way. What they say too, such as a warning of lock-outs, is no news. */
  usual: Visited[];
  /** A CAPTCHA on the usual pages may be what stops us, until a try has passed it. */
  passedBefore: boolean;
}

export async function barrierIn({
  reply,
  others,
  usual,
  passedBefore,
}: Pages): Promise<Obstacle | undefined> {
  const pages = [reply, ...others];
  for (const [reason, sign, where, meaning] of SIGNS) {
    const seen = await mostOnAPage(pages, sign, where);
    const known = seen === 0 || (reason === 'captcha' && !passedBefore) ? [] : usual;
    if (seen > (await mostOnAPage(known, sign, where))) return barrier(reason, `the login ${meaning}`);
  }
  const expired = pages.find(({ status }) => status === 409 || status === 419);
  if (expired) return barrier('expired-form', `the login answered ${expired.status}, as for an expired form`);
  return isBareForbidden(reply)
    ? barrier('firewall', 'the login answered 403, as a firewall does')
    : undefined;
}
