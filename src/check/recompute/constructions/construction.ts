import type { Recipe } from '../../../hashes/recompute.js';
import type { Reading } from '../../../hashes/stored-hash.js';
import type { RatedFinding } from '../../finding.js';

/**
 * How a site builds the slow hash's input from the password, on purpose and for every password. A `Change`
 * is what happens to the password before that.
 */
export interface Construction {
  /** None where the algorithm has no place for it, and several where libraries disagree. */
  recipesFor(reading: Reading): Recipe[];
  /** What it means that `password` recomputed `reading` in this way. */
  findingsFor(reading: Reading, password: Buffer): RatedFinding[];
}

/** The site's own step comes first, and then whatever the format does. */
export function withStep(reading: Reading, step: (password: Buffer) => Buffer): Recipe {
  const { prepare } = reading;
  return { ...reading, prepare: prepare ? (password) => prepare(step(password)) : step };
}

/** Whether the site's bytes go to bcrypt as they are, where its limits apply to them. */
export function feedsBcrypt({ kdf, prepare }: Reading): boolean {
  return kdf.algorithm === 'bcrypt' && !prepare;
}
