import type { Interview } from '../ask/interview.js';
import type { Probe } from '../ask/questions.js';
import { finding, type RatedFinding } from '../finding.js';
import type { CheckMemory, LoginMemory } from '../report.js';

type ProbeFindings = CheckMemory['probeFindings'];

const FORMER_LOGIN_KEY = 'sign-in';

export interface ProbeResult {
  probe: Probe;
  findings: RatedFinding[];
  recomputed: boolean;
}

/** A site must not be able to shed a finding by refusing the password that showed it. */
export function refusalFindings(
  refusals: Interview['refusals'],
  earlier: ProbeFindings,
): { notTested: RatedFinding; standing: RatedFinding[] }[] {
  return refusals.map(({ probe, why }) => ({
    notTested: finding(
      'probe-not-tested',
      `The probe with ${probe.feature} got no hash, so that was not tested. ${why.message}`,
      'If you refuse such passwords on purpose, nothing. Otherwise let them through: an A+ needs every probe.',
    ),
    standing: (earlier[probe.name] ?? []).map((kept) => ({
      ...kept,
      message: `${kept.message} This was found earlier, and stands until the probe is answered again.`,
    })),
  }));
}

/**
 * A probe owns what it looks for, and whatever else only it showed. Faults that the challenges show are
 * tested again in every check, so they are not kept.
 */
export function rememberProbes(
  results: ProbeResult[],
  shownByChallenges: Set<string>,
  earlier: ProbeFindings,
): ProbeFindings {
  const { [FORMER_LOGIN_KEY]: _, ...memory } = earlier;
  for (const { probe, findings, recomputed } of results) {
    const own = findings.filter(
      ({ code }) => probe.looksFor.some((one) => one === code) || !shownByChallenges.has(code),
    );
    // A hash that was not recomputed cannot show that an earlier fault has gone.
    const kept = recomputed
      ? []
      : (earlier[probe.name] ?? []).filter(({ code }) => !own.some((now) => now.code === code));
    memory[probe.name] = [...own, ...kept];
    if (own.length + kept.length === 0) delete memory[probe.name];
  }
  return memory;
}

/** A memory stored under policy 2026-12 has the login's one standing finding among the probes'. */
export function loginMemoryIn(memory: CheckMemory | undefined): LoginMemory {
  const former = memory?.probeFindings[FORMER_LOGIN_KEY] ?? [];
  const accepted = former.map(({ ceiling }) => (ceiling === 'F' ? 'unrelated' : 'near-miss'));
  return memory?.login ?? { accepted, leaks: [] };
}
