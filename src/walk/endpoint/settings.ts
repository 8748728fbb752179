// The settings that the integrations take, and the offer to sign in that follows from a site file.
import { Obstacle } from '../../browse/obstacle.js';
import { readOffer } from '../../check/ask/sign-in/offer.js';
import { WRONG_PASSWORDS } from '../../check/report.js';
import { signingSecretProblem } from '../../net/signature.js';
import { UsageError } from '../../usage-error.js';
import { isObject } from '../site/schema.js';
import type { RequestStep, Site } from '../site/site.js';

type Offer = Record<string, unknown>;

export interface EndpointSettings {
  secret: string;
  token: string | undefined;
  signInIsOn: boolean;
  /** Undefined with sign-in off, and for a login that an offer cannot describe. */
  offer: Offer | undefined;
}

/** By its path alone, since the service reaches the site by its public name. */
function pathOf(url: URL, { origins }: Site): string | undefined {
  return url.origin === origins[0].origin ? url.pathname + url.search : undefined;
}

function jsonLoginOf({ method, json, form, token }: RequestStep): Offer | undefined {
  const sent = Object.entries(json ?? form ?? {}).filter(
    ([name, value]) => !(form && name === 'grant_type' && value === 'password'),
  );
  const [usernameField, passwordField] = ['{username}', '{password}'].map(
    (mark) => sent.find(([, value]) => value === mark)?.[0],
  );
  if (method !== 'POST' || sent.length !== 2 || !usernameField || !passwordField) return undefined;
  return { usernameField, passwordField, tokenField: token, encoding: form && 'form' };
}

function loginOf(site: Site): Offer {
  const [step, more] = site.signIn.steps;
  if (more) return {};
  if (step?.kind === 'page') return step.fields ? {} : { url: pathOf(step.url, site) };
  const json = step?.kind === 'request' && jsonLoginOf(step);
  return json ? { url: pathOf(step.url, site), json } : {};
}

function changesIn(json: string, { username }: Site): Offer {
  try {
    const changes: unknown = JSON.parse(json);
    // Otherwise a real user would get the check's wrong passwords.
    if (isObject(changes) && (changes.username ?? username) === username) return changes;
  } catch {
    // Reported below.
  }
  throw new UsageError('SALTEDHASHED_OFFER takes a JSON object, for no other username');
}

function offerOf(site: Site, env: NodeJS.ProcessEnv): Offer | undefined {
  const wrongPasswords = env.SALTEDHASHED_WRONG_PASSWORDS || site.wrongPasswords;
  if (!WRONG_PASSWORDS.some((one) => one === wrongPasswords))
    throw new UsageError('SALTEDHASHED_WRONG_PASSWORDS takes none, one or all');
  const offer: Offer = {
    ...loginOf(site),
    username: site.username,
    accountUrl: pathOf(site.account.url, site),
    accountText: site.account.text,
    ...changesIn(env.SALTEDHASHED_OFFER || '{}', site),
    wrongPasswords,
  };
  if (!offer.url || !offer.accountUrl) return undefined;
  try {
    readOffer(offer, new URL('https://site.invalid'));
  } catch (error) {
    throw error instanceof Obstacle
      ? new UsageError(`SALTEDHASHED_OFFER cannot be used: ${error.what}. Give addresses as paths`)
      : error;
  }
  return offer;
}

export function settingsOf(site: Site, env: NodeJS.ProcessEnv): EndpointSettings {
  const secret = env.SALTEDHASHED_SECRET?.trim();
  if (!secret)
    throw new UsageError("set SALTEDHASHED_SECRET to the signing secret from the site's set-up page");
  const problem = signingSecretProblem(secret);
  if (problem) throw new UsageError(`SALTEDHASHED_SECRET: ${problem}`);
  const signInIsOn = env.SALTEDHASHED_SIGN_IN === 'true';
  const offer = offerOf(site, env);
  return {
    secret,
    token: env.SALTEDHASHED_TOKEN?.trim() || undefined,
    signInIsOn,
    offer: signInIsOn ? offer : undefined,
  };
}
