import type { Interview } from '../interview.js';
import { nearMissOf, newChallenge, newSignInPassword, SIGN_IN_PROBE } from '../questions.js';
import { pathWithout } from '../storable-address.js';
import { Login } from './login.js';
import { Obstacle } from './obstacle.js';
import { readOffer } from './offer.js';
import { type Grounds, MAX_SIGN_IN_MS } from './visitor.js';

export type Step = 'offer' | 'control' | 'right-password' | 'wrong-password';

/** What happened at the login. It holds nothing of the site's but the path. */
export interface Trial {
  path: string;
  /** Whether each of these got in. Absent where it was not tried, or the try showed nothing. */
  gotIn: Partial<Record<'stranger' | 'symbols' | 'plain' | 'nearMiss' | 'unrelated', boolean>>;
  stopped?: { step: Step; what: string; fix: string };
  /** The account was left with a password that was never typed. */
  reset: boolean;
}

const NOT_TIED =
  "Check that the endpoint saves the test account's password where the login reads it, that the account is " +
  'active, confirmed and not locked out, and that "accountUrl" shows it "accountText" with no redirect.';

async function control(login: Login, trial: Trial): Promise<void> {
  trial.gotIn.stranger = await login.isOpenToAll();
  if (!trial.gotIn.stranger) return;
  // Whatever seemed to get in may have been shown the same page.
  delete trial.gotIn.nearMiss;
  throw new Obstacle(
    'the account page shows "accountText" to a visitor with no cookies, so it cannot tell us who is signed in',
    'Offer a page and a text that only the signed-in account sees. If a cache serves that page, it may be ' +
      "showing your users' pages to strangers: send Cache-Control: no-store.",
  );
}

/** Resolves to the password that signed in. */
async function rightPassword(login: Login, interview: Interview, { gotIn }: Trial): Promise<string> {
  let obstacle: Obstacle | undefined;
  for (const kind of ['symbols', 'plain'] as const) {
    const password = newSignInPassword(kind);
    const asked = await interview.ask(password, kind === 'symbols' ? SIGN_IN_PROBE : undefined);
    if (asked.kind !== 'answer') {
      obstacle = new Obstacle(
        `the endpoint did not set the password. ${asked.why.message.slice(0, -1)}`,
        asked.why.fix,
      );
      if (asked.kind === 'outage' || asked.kind === 'rate-limit') break;
      continue;
    }
    const tried = await login.try(password);
    // A barrier says nothing of the password, and a second try would only add a failure to the account.
    if (!tried.signedIn && tried.barrier) throw tried.barrier;
    gotIn[kind] = tried.signedIn;
    if (tried.signedIn) return password;
    obstacle = new Obstacle(
      `the password that the endpoint had just set did not sign in: ${tried.seen}`,
      NOT_TIED,
    );
  }
  throw obstacle;
}

/** A cache may have kept the signed-in page, so the control is repeated before each wrong password. */
async function wrongPassword(login: Login, trial: Trial, password: string): Promise<boolean> {
  await control(login, trial);
  const tried = await login.try(password);
  if (!tried.signedIn && tried.lockOut) throw tried.lockOut;
  return tried.signedIn;
}

/**
 * Takes up an endpoint's offer to sign in. The wrong password comes last and no site sees over two failures,
 * because products lock an account after as few as that.
 */
export async function trySignIn(interview: Interview, grounds: Omit<Grounds, 'remainingMs'>): Promise<Trial> {
  const endsAt = performance.now() + MAX_SIGN_IN_MS;
  const trial: Trial = { path: '', gotIn: {}, reset: false };
  let step: Step = 'offer';
  try {
    const offer = readOffer(interview.offer, grounds.endpoint);
    const secrets = interview.exchanges.flatMap(({ password, answer }) => [password.toString(), answer.text]);
    trial.path = pathWithout(secrets, offer.url);
    const login = new Login(offer, { ...grounds, remainingMs: () => endsAt - performance.now() });

    step = 'control';
    await control(login, trial);
    step = 'right-password';
    const password = await rightPassword(login, interview, trial);
    step = 'wrong-password';
    trial.gotIn.nearMiss = await wrongPassword(login, trial, nearMissOf(password));
    if (trial.gotIn.nearMiss) trial.gotIn.unrelated = await wrongPassword(login, trial, newChallenge());
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    trial.stopped = { step, what: error.what, fix: error.fix };
  }
  // A typed password may be in the site's logs by now.
  trial.reset = (await interview.ask(newChallenge())).kind === 'answer';
  return trial;
}
