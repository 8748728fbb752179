// Signs that a login turned a try away for another reason than the password. They only ever withhold a
// conclusion: being signed in is decided by the account page alone.
import { Obstacle } from './obstacle.js';
import type { Page } from './page.js';
import { UNLOCK } from './visitor.js';

/** A page with the text that it was read from. */
export type Shown = Page & { source: string };

const LOCK_OUT =
  /(?<!before your )account (?:is|was|has been) (?:now |temporarily )?(?:locked|blocked|disabled|suspended)|(?:are|been) locked out|too many (?:\w+ ){0,3}(?:attempts|tries|logins|failures|requests)|account_locked|too_many_/i;
const SECOND_FACTOR =
  /two.?(?:factor|step)|second factor|\b(?:2fa|mfa|t?otp)(?![a-z])|one.time.(?:code|pass)|(?:verification|authentication|security) code|authenticator/i;
const CAPTCHA = /captcha|cf-turnstile/i;

function wordsOf({ text, forms }: Page): string {
  return [
    text,
    ...forms.flatMap(({ controls }) => controls.map((one) => `${one.name} ${one.autocomplete}`)),
  ].join(' ');
}

/** Words that the login page had all along, such as a warning about lock-outs, are no news. */
function isNews(words: RegExp, before: Shown | undefined, after: Shown): boolean {
  return words.test(wordsOf(after)) && !(before && words.test(wordsOf(before)));
}

export function lockOutIn(before: Shown | undefined, after: Shown): Obstacle | undefined {
  return isNews(LOCK_OUT, before, after)
    ? new Obstacle('the login says that the account is locked out', UNLOCK)
    : undefined;
}

export function captchaIn(page: Shown | undefined): Obstacle | undefined {
  if (!page || !CAPTCHA.test(page.source)) return undefined;
  return new Obstacle(
    'the login has a CAPTCHA, which we do not solve',
    'Let the test account alone sign in without it, or leave sign-in off.',
  );
}

/** What kept the right password out, if the pages say. */
export function barrierIn(before: Shown | undefined, after: Shown): Obstacle | undefined {
  const secondFactor = isNews(SECOND_FACTOR, before, after)
    ? new Obstacle(
        'the login asks for a second factor',
        'Let the test account, which has no rights, sign in without one, or leave sign-in off.',
      )
    : undefined;
  return lockOutIn(before, after) ?? secondFactor ?? captchaIn(before) ?? captchaIn(after);
}
