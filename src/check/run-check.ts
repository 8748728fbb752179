import type { Hasher } from '../hashes/gate.js';
import type { Outbound } from '../net/outbound.js';
import { type Endpoint, type Exchange, interview } from './ask/interview.js';
import { gradeCheck, type Heard } from './grade/grade-check.js';
import { CHALLENGE_SUSPECTS } from './recompute/changes/whole.js';
import { type Case, Recomputer } from './recompute/recomputer.js';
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

function caseOf(exchange: Exchange): Exchange & Case {
  return { ...exchange, suspects: exchange.probe?.suspects ?? CHALLENGE_SUSPECTS };
}

/**
 * One check of one endpoint: ask, recompute, grade. Whatever the site does becomes a report; the promise
 * rejects only when we stop the check ourselves. Neither the report nor the memory holds a password, a
 * hash or any other text of the site's, apart from the plain words of a redirect's address.
 */
export async function runCheck(
  target: CheckTarget,
  { outbound, hasher, signal }: CheckServices,
): Promise<{ report: Report; memory: CheckMemory }> {
  const said = await interview(target, outbound, signal);

  // Challenges go one at a time and first: what is done to every password also explains the probes.
  const cases = said.exchanges.map(caseOf);
  const recomputer = new Recomputer(hasher, signal);
  const heard: Heard[] = [];
  for (const challenge of cases.filter(({ probe }) => !probe)) {
    heard.push({ ...challenge, recomputation: await recomputer.recompute(challenge) });
  }
  heard.push(...(await recomputer.recomputeTogether(cases.filter(({ probe }) => probe))));
  signal?.throwIfAborted();

  return gradeCheck(said, heard, target.memory ?? { saltFingerprints: [], probeFindings: {} });
}
