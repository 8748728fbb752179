import type { Hasher } from '../hashes/gate.js';
import type { Outbound } from '../net/outbound.js';
import type { Ask } from './ask/asked.js';
import { byCalling, type HashFunction } from './ask/by-calling.js';
import { Interview } from './ask/interview.js';
import { type Endpoint, overHttp } from './ask/over-http.js';
import type { Trial } from './ask/sign-in/trial.js';
import { gradeCheck } from './grade/grade-check.js';
import { RecomputeQueue } from './recompute-queue.js';
import type { CheckMemory, Report } from './report.js';

export interface CheckTarget extends Endpoint {
  /** What the site's previous check returned. */
  memory?: CheckMemory | undefined;
}

export interface CheckServices {
  outbound: Outbound;
  hasher: Hasher;
  signal?: AbortSignal | undefined;
}

interface Checked {
  report: Report;
  memory: CheckMemory;
}

interface Site {
  ask: Ask;
  signIn?: (interview: Interview) => Promise<Trial>;
  memory?: CheckMemory | undefined;
}

async function askRecomputeGrade(site: Site, hasher: Hasher, signal?: AbortSignal): Promise<Checked> {
  const queue = new RecomputeQueue(hasher, signal);
  const interview = new Interview(site.ask, (exchange) => queue.add(exchange));
  try {
    await interview.askChallengesAndProbes();
    const trial = interview.offer && !interview.outage ? await site.signIn?.(interview) : undefined;
    const exchanges = await queue.finish();
    signal?.throwIfAborted();
    return gradeCheck(
      { interview, exchanges, trial },
      site.memory ?? { saltFingerprints: [], probeFindings: {} },
    );
  } finally {
    await queue.abandon();
  }
}

/**
 * One check of one endpoint. Whatever the site does becomes a report; the promise rejects only when we stop
 * the check ourselves. Neither the report nor the memory holds a password, a hash, a cookie or any other text
 * of the site's, apart from its login's path and the plain words of a redirect's address.
 */
export function runCheck(target: CheckTarget, { outbound, hasher, signal }: CheckServices): Promise<Checked> {
  const { endpoint, headers, memory } = target;
  // The HTML parser and the cookie jar are loaded only for a site that needs them.
  const signIn = async (interview: Interview): Promise<Trial> =>
    (await import('./ask/sign-in/trial.js')).trySignIn(interview, { endpoint, headers, outbound, signal });
  return askRecomputeGrade({ ask: overHttp(target, outbound, signal), signIn, memory }, hasher, signal);
}

/** The same check of a site's hashing code in this process, where there is no login to try. */
export async function checkFunction(hash: HashFunction, hasher: Hasher): Promise<Report> {
  return (await askRecomputeGrade({ ask: byCalling(hash) }, hasher)).report;
}
