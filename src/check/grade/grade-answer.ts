import type { Probe } from '../ask/questions.js';
import type { Recomputation } from '../recompute/recomputer.js';
import type { RatedFinding } from './finding.js';
import { type GradedString, gradeString } from './grade-string.js';
import { bcryptIgnoredInput } from './rules/bcrypt-length.js';
import { mismatch } from './rules/mismatch.js';
import { unknownFormat } from './rules/scheme.js';

export interface GradedAnswer extends GradedString {
  /** What recomputing showed, beside the `findings` that the string gives by itself. */
  evidence: RatedFinding[];
}

function evidenceOf(recomputation: Recomputation, probe?: Probe): RatedFinding[] {
  const changes = 'variant' in recomputation ? (recomputation.variant?.changes ?? []) : [];
  const found = changes.flatMap((change) => change.finding ?? []);
  switch (recomputation.proof) {
    case 'recomputed': {
      const { reading, variant } = recomputation;
      // A deliberate pre-hash makes bcrypt's input long without losing any of the password.
      const prehashed = changes.some((change) => change.finding === null);
      const ignored = prehashed ? undefined : bcryptIgnoredInput(reading, variant.password);
      return ignored ? [...found, ignored] : found;
    }
    case 'mismatch':
      return [mismatch(probe)];
    case 'unsupported':
      return [unknownFormat(`has ${recomputation.value}, so it cannot be recomputed here`)];
    default:
      return found;
  }
}

export function gradeAnswer(recomputation: Recomputation, probe?: Probe): GradedAnswer {
  const recomputed = recomputation.proof === 'recomputed';
  const graded = gradeString(recomputation.hash, recomputed ? recomputation.reading : undefined);
  // Whatever the findings say or leave out, an answer that was not recomputed has no grade to offer.
  return {
    ...graded,
    best: recomputed ? graded.best : 'unproven',
    evidence: evidenceOf(recomputation, probe),
  };
}
