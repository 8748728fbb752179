import { type Assessment, assess } from './assess.js';
import type { Examined } from './examiner.js';
import type { RatedFinding } from './finding.js';
import type { Probe } from './questions.js';
import { bcryptIgnoredInput } from './rules/bcrypt-length.js';
import { mismatch } from './rules/mismatch.js';
import { unknownFormat } from './rules/scheme.js';

export interface Judgement extends Assessment {
  /** What recomputing showed, beside the `findings` that the string gives by itself. */
  evidence: RatedFinding[];
}

function evidenceOf(examined: Examined, probe?: Probe): RatedFinding[] {
  const changes = 'variant' in examined ? (examined.variant?.changes ?? []) : [];
  const found = changes.flatMap((change) => change.finding ?? []);
  switch (examined.proof) {
    case 'recomputed': {
      const { reading, variant } = examined;
      // A deliberate pre-hash makes bcrypt's input long without losing any of the password.
      const prehashed = changes.some((change) => change.finding === null);
      const ignored = prehashed ? undefined : bcryptIgnoredInput(reading, variant.password);
      return ignored ? [...found, ignored] : found;
    }
    case 'mismatch':
      return [mismatch(probe)];
    case 'unsupported':
      return [unknownFormat(`has ${examined.value}, so it cannot be recomputed here`)];
    default:
      return found;
  }
}

export function judge(examined: Examined, probe?: Probe): Judgement {
  const recomputed = examined.proof === 'recomputed';
  const assessment = assess(examined.hash, recomputed ? examined.reading : undefined);
  // Whatever the findings say or leave out, an answer that was not recomputed has no grade to offer.
  return {
    ...assessment,
    best: recomputed ? assessment.best : 'unproven',
    evidence: evidenceOf(examined, probe),
  };
}
