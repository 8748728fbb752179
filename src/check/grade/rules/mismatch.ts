import type { Probe } from '../../ask/questions.js';
import { finding, type RatedFinding } from '../finding.js';

export function mismatch(probe?: Probe): RatedFinding {
  return probe
    ? finding(
        'mismatch',
        `The hash for the probe with ${probe.feature} is not of that password, nor of any change to it that we tried.`,
        'Look for a filter or conversion that touches such passwords on their way to the hash function.',
      )
    : finding(
        'mismatch',
        'The hash is well-formed, but it is not a hash of the password. A pepper, or hashing twice, looks like this.',
        'A pepper is sound, but nobody can recompute it from outside. If you have none, look for a second hash or a conversion before this one.',
      );
}
