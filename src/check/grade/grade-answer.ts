import type { Exchange } from '../ask/interview.js';
import type { RatedFinding } from '../finding.js';
import type { Recomputation } from '../recompute/recomputer.js';
import { type GradedString, gradeString } from './grade-string.js';
import { skippedWork } from './rules/limit.js';
import { mismatch } from './rules/mismatch.js';
import { unknownFormat } from './rules/scheme.js';

export interface GradedAnswer extends GradedString {
  /** What recomputing showed, beside the `findings` that the string gives by itself. */
  evidence: RatedFinding[];
}

/** `inspect` has a stored string, but asked nobody for it. */
type Given = Pick<Exchange, 'answer'> & Partial<Exchange>;

function evidenceOf(recomputation: Recomputation, given: Given): RatedFinding[] {
  const changes = 'variant' in recomputation ? (recomputation.variant?.changes ?? []) : [];
  const found = changes.flatMap((change) => change.finding ?? []);
  switch (recomputation.proof) {
    case 'recomputed': {
      const { reading, construction, variant } = recomputation;
      // Symfony's digest of a long password makes bcrypt's input long without losing any of the password.
      const digested = changes.some((change) => change.finding === null);
      const built = construction.findingsFor(reading, variant.password);
      return [...found, ...built.filter(({ code }) => !digested || code !== 'bcrypt-72-bytes')];
    }
    case 'mismatch':
      return [mismatch(given, recomputation.hash.scheme)];
    case 'unsupported':
      return [unknownFormat(`has ${recomputation.value}, so it cannot be recomputed here`)];
    default:
      return found;
  }
}

export function gradeAnswer(recomputation: Recomputation, given: Given): GradedAnswer {
  const { proof, hash } = recomputation;
  const graded = gradeString(
    { hash, text: given.answer.text },
    proof === 'recomputed' ? recomputation.reading : undefined,
  );
  const skipped = proof === 'over-limit' && skippedWork(hash.readings[0], given.tookMs);
  return {
    ...graded,
    // Whatever the findings say or leave out, an answer that was not recomputed has no grade to offer.
    best: proof === 'recomputed' ? graded.best : 'unproven',
    findings: skipped ? [skipped] : graded.findings,
    evidence: evidenceOf(recomputation, given),
  };
}
