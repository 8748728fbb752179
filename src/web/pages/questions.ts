// What a user is told before a button ends a pass or takes someone off a site.
import type { Account, Site } from '../../store/records.js';
import type { Question } from './form.js';

/** Nothing when the endpoint stays where it is, or the site has neither a proof nor a result to lose. */
export function aboutMoving(site: Site, to: Pick<Site, 'baseUrl' | 'endpointPath'>): Question | undefined {
  const newAddress = to.baseUrl !== site.baseUrl;
  if (!newAddress && to.endpointPath === site.endpointPath) return undefined;
  if (!site.standing && !(newAddress && site.ownership.state === 'proven')) return undefined;
  const button = newAddress ? 'Change the address' : 'Change the path';
  const consequences = [
    site.pass && 'The pass ends at once. The badge says “not confirmed” until the next check passes.',
    `Checks will go to ${to.baseUrl}${to.endpointPath}.`,
    newAddress && 'Nothing is checked until you have proven the new address.',
    'The public history starts again. Your own history, the secret and the token stay.',
  ];
  return { title: `${button}?`, button, consequences: consequences.filter((one) => typeof one === 'string') };
}

export function aboutRemoving({ host }: Site, { email }: Account): Question {
  return {
    title: `Remove ${email}?`,
    consequences: [`They lose ${host} and its alerts at once. Only a new invitation brings them back.`],
    button: 'Remove them',
  };
}

export function aboutLeaving({ host }: Site): Question {
  return {
    title: `Leave ${host}?`,
    consequences: ['You lose the site and its alerts at once. Only its owner can invite you back.'],
    button: 'Leave the site',
  };
}
