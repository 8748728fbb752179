import { brokenLimit, estimateMs } from '../../../hashes/limits.js';
import { jobOf } from '../../../hashes/recompute.js';
import type { Reading } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { finding, type RatedFinding } from '../../finding.js';
import { costPhrase } from '../cost.js';

export function costOverLimit({ kdf, salt, digest }: Reading): RatedFinding | undefined {
  const limit = brokenLimit({ kdf, salt, outputBytes: digest.length });
  if (!limit) return undefined;
  const lanes = 'm' in kdf ? `, p=${kdf.p}` : '';
  return finding(
    'cost-over-limit',
    `${algorithmName(kdf.algorithm)} with ${costPhrase(kdf)}${lanes} was not recomputed: the limit is ${limit}.`,
    'Choose a cost within the limit. One this high also lets a few sign-in attempts exhaust your server.',
  );
}

/** No server is this many times faster than the estimate. */
const IMPOSSIBLE_SPEED_UP = 20;

/** For a hash over the limit that came back too soon to have been computed. */
export function skippedWork(reading: Reading, tookMs = Infinity): RatedFinding | undefined {
  const overLimit = costOverLimit(reading);
  if (!overLimit || tookMs * IMPOSSIBLE_SPEED_UP > estimateMs(jobOf(reading))) return undefined;
  return {
    ...overLimit,
    message: `${overLimit.message} Yet it came back at once, so your library skips the work, as some do when the cost overflows.`,
    fix: 'Treat the stored hashes as fast ones. Choose a usual cost, upgrade the library, and rehash each password at its next sign-in.',
  };
}
