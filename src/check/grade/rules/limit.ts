import { brokenLimit } from '../../../hashes/limits.js';
import type { Reading } from '../../../hashes/stored-hash.js';
import { algorithmName } from '../../algorithm-name.js';
import { costPhrase } from '../cost.js';
import { finding, type RatedFinding } from '../finding.js';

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
