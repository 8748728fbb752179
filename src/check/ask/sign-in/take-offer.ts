import { LOOK_AT_THE_SERVER } from '../../../browse/barriers.js';
import { Obstacle } from '../../../browse/obstacle.js';
import type { Grounds } from '../../../browse/visitor.js';
import { MINUTE } from '../../../duration.js';
import type { Patience } from '../../../net/patience.js';
import { Lookout } from '../../leaks/lookout.js';
import type { Observation, SignInRecord } from '../../observations.js';
import type { WrongKind, WrongPasswords } from '../../report.js';
import type { Interview } from '../interview.js';
import { newChallenge } from '../questions.js';
import { pathWithout } from '../storable-address.js';
import { type Offer, readOffer } from './offer.js';
import { offeredLogin } from './offered-login.js';
import { Tries } from './tries.js';

export interface Terms extends Pick<Grounds, 'headers' | 'outbound' | 'signal'> {
  endpoint: URL;
  patience: Patience;
  /** Outranks the offer's. */
  wrongPasswords: WrongPasswords | undefined;
  standing: WrongKind[];
}

/** The time for all the tries, apart from waits for a rate limit. */
export function signInClock(patience: Patience, limitMs = MINUTE): () => number {
  const endsAt = performance.now() + limitMs - patience.waitedMs;
  return () => {
    const leftMs = endsAt + patience.waitedMs - performance.now();
    if (leftMs > 0) return leftMs;
    throw new Obstacle(`the sign-in took over ${limitMs / 1000} s in all`, LOOK_AT_THE_SERVER);
  };
}

async function tryLogin(offer: Offer, interview: Interview, terms: Terms): Promise<Observation[]> {
  const { endpoint, headers, outbound, signal, patience, standing } = terms;
  const lookout = new Lookout();
  const login = offeredLogin(offer, {
    origins: [endpoint],
    headers,
    outbound,
    signal,
    remainingMs: signInClock(patience),
    onReply(...reply) {
      for (const { password, answer } of interview.exchanges) {
        lookout.expectPassword(password.toString());
        lookout.expectStored(answer.text);
      }
      return lookout.watch(...reply);
    },
  });
  const tries = new Tries(login, interview, patience);
  await tries.run({ wrongPasswords: terms.wrongPasswords ?? offer.wrongPasswords, standing });

  // A typed password may be in the site's logs by now.
  const replaced = (await interview.ask(newChallenge())).kind === 'answer';
  const leaks = lookout.takeLeaks().map((leak): Observation => ({ saw: 'leak', ...leak }));
  return [...tries.observations, ...leaks, { saw: 'end', typed: tries.typed && !replaced }];
}

/** Takes up an endpoint's offer to sign in. */
export async function takeOffer(interview: Interview, terms: Terms): Promise<SignInRecord> {
  let offer: Offer;
  try {
    offer = readOffer(interview.offer, terms.endpoint);
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    const { reason, what, fix } = error;
    return { path: '', observations: [{ saw: 'stop', stage: 'offer', reason, what, fix }] };
  }
  const secrets = interview.exchanges.flatMap(({ password, answer }) => [password.toString(), answer.text]);
  return { path: pathWithout(secrets, offer.url), observations: await tryLogin(offer, interview, terms) };
}
