import type { Reading, Scheme } from '../../../hashes/stored-hash.js';
import { finding, type RatedFinding } from '../../finding.js';
import { POLICY } from '../../policy.js';

export function shortDigest({ digest: { length } }: Reading): RatedFinding | undefined {
  if (length >= POLICY.digestBytes) return undefined;
  return finding(
    'short-digest',
    `The digest has ${length} byte${length === 1 ? '' : 's'}; it needs at least ${POLICY.digestBytes}.`,
    'Ask the library for 32 bytes of output, and check that the column is wide enough for the whole string.',
  );
}

export function cutHash(scheme: Scheme): RatedFinding {
  return finding(
    'short-digest',
    `The stored value (${scheme.name}) ends too early, as if cut by a narrow column.`,
    'Widen the column to 255 characters. Passwords whose hashes were cut have to be reset.',
  );
}
