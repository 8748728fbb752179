import type { Hasher } from '../hashes/gate.js';
import type { Outbound } from '../net/outbound.js';
import { CHALLENGE_SUSPECTS } from './changes/whole.js';
import { conclude, type Heard } from './conclude.js';
import { type Case, Examiner } from './examiner.js';
import { type Endpoint, type Exchange, interview } from './interview.js';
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
  const examiner = new Examiner(hasher, signal);
  const heard: Heard[] = [];
  for (const challenge of cases.filter(({ probe }) => !probe)) {
    heard.push({ ...challenge, examined: await examiner.examine(challenge) });
  }
  heard.push(...(await examiner.examineTogether(cases.filter(({ probe }) => probe))));
  signal?.throwIfAborted();

  return conclude(said, heard, target.memory ?? { saltFingerprints: [], probeFindings: {} });
}
