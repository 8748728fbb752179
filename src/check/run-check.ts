import type { Hasher } from '../hashes/gate.js';
import type { Outbound } from '../net/outbound.js';
import { LIMITS_OF_A_CHECK, Patience, type Sleep, sleepUnless } from '../net/patience.js';
import type { Ask } from './ask/asked.js';
import { byCalling, type HashFunction } from './ask/by-calling.js';
import { type Exchange, Interview } from './ask/interview.js';
import { type Endpoint, overHttp } from './ask/over-http.js';
import { type Checked, type Earlier, gradeCheck } from './grade/grade-check.js';
import { loginMemoryIn } from './grade/probe-memory.js';
import type { SignInRecord } from './observations.js';
import { RecomputeQueue } from './recompute-queue.js';
import type { Report, WrongPasswords } from './report.js';

export interface CheckTarget extends Endpoint, Earlier {
  /** Outranks what the endpoint offers. */
  wrongPasswords?: WrongPasswords | undefined;
}

export interface CheckServices {
  outbound: Outbound;
  hasher: Hasher;
  signal?: AbortSignal | undefined;
  /** Waits out a rate limit. */
  sleep?: Sleep | undefined;
}

/** Gets a site's answers, and makes any tries at its login. */
type Conduct = (interview: Interview) => Promise<SignInRecord | undefined>;

export async function askRecomputeGrade(
  { ask, conduct, earlier = {} }: { ask: Ask; conduct: Conduct; earlier?: Earlier },
  { hasher, signal }: Pick<CheckServices, 'hasher' | 'signal'>,
): Promise<Checked> {
  const queue = new RecomputeQueue(hasher, signal);
  const interview = new Interview(ask, (exchange) => queue.add(exchange));
  try {
    const signIn = await conduct(interview);
    const exchanges = await queue.finish();
    signal?.throwIfAborted();
    return gradeCheck({ interview, exchanges, signIn }, earlier);
  } finally {
    await queue.abandon();
  }
}

/** Grades answers that nobody was asked for, such as the row that a sign-in rewrote. */
export async function gradeExchanges(given: Exchange[], earlier: Earlier, hasher: Hasher): Promise<Checked> {
  const queue = new RecomputeQueue(hasher);
  for (const exchange of given) queue.add(exchange);
  const interview = { outage: undefined, refusals: [], transports: new Set<never>() };
  return gradeCheck({ interview, exchanges: await queue.finish(), signIn: undefined }, earlier);
}

/**
 * One check of one endpoint. Whatever the site does becomes a report; the promise rejects only when we stop
 * the check ourselves. Neither the report nor the memory holds a password, a hash, a cookie or any other text
 * of the site's, apart from its login's path and the plain words of a redirect's address.
 */
export function runCheck(target: CheckTarget, services: CheckServices): Promise<Checked> {
  const { endpoint, headers, memory, heldBack } = target;
  const { outbound, signal, sleep = sleepUnless(signal) } = services;
  const patience = new Patience(LIMITS_OF_A_CHECK, sleep);
  const conduct: Conduct = async (interview) => {
    await interview.askChallengesAndProbes();
    if (!interview.offer || interview.outage) return undefined;
    // The HTML parser and the cookie jar are loaded only for a site that needs them.
    const { takeOffer } = await import('./ask/sign-in/take-offer.js');
    const wrongPasswords = heldBack ? 'none' : target.wrongPasswords;
    const standing = loginMemoryIn(memory).accepted;
    return takeOffer(interview, { endpoint, headers, outbound, signal, patience, wrongPasswords, standing });
  };
  return askRecomputeGrade(
    { ask: overHttp(target, outbound, patience, signal), conduct, earlier: target },
    services,
  );
}

/** The same check of a site's hashing code in this process, where there is no login to try. */
export async function checkFunction(hash: HashFunction, hasher: Hasher): Promise<Report> {
  const conduct: Conduct = (interview) => interview.askChallengesAndProbes().then(() => undefined);
  return (await askRecomputeGrade({ ask: byCalling(hash), conduct }, { hasher })).report;
}
