import type { Exchange } from '../../ask/interview.js';
import { finding, type RatedFinding } from '../../finding.js';

export function sameHash(exchanges: Exchange[]): RatedFinding | undefined {
  // An error text, or the beginning of a hash, is the same each time without the password being ignored.
  const wellFormed = exchanges.filter(({ answer: { hash } }) =>
    hash.kind === 'opaque' ? hash.algorithm !== null : hash.kind !== 'cut',
  );
  const repeated = wellFormed.some((one) =>
    wellFormed.some((other) => !other.password.equals(one.password) && other.answer.text === one.answer.text),
  );
  if (!repeated) return undefined;
  return finding(
    'password-ignored',
    'Different passwords got the very same hash.',
    'Hash the "password" field of each request afresh, and keep the endpoint out of any cache.',
  );
}
