import type { Answer } from '../../hashes/answer.js';
import type { Kdf } from '../../hashes/kdf.js';
import type { Reading } from '../../hashes/stored-hash.js';
import type { RatedFinding } from '../finding.js';
import { type Ceiling, POLICY } from '../policy.js';
import type { Report } from '../report.js';
import { lowCost } from './rules/cost.js';
import { shortDigest } from './rules/digest-length.js';
import { costOverLimit } from './rules/limit.js';
import { shortSalt } from './rules/salt-length.js';
import { unsoundScheme } from './rules/scheme.js';

/** What a stored string says about itself. Whether it is true is for a recomputation to show. */
export interface GradedString extends Pick<Report, 'algorithm' | 'parameters'> {
  format: string;
  /** The algorithm's best grade, before any finding. */
  best: Ceiling;
  findings: RatedFinding[];
}

const RULES = [shortDigest, lowCost, shortSalt];

function describe({ algorithm, ...parameters }: Kdf): Pick<Report, 'algorithm' | 'parameters'> {
  // A cost with hundreds of digits reads as Infinity, which JSON cannot hold.
  return { algorithm, parameters: Object.values(parameters).includes(Infinity) ? {} : parameters };
}

/** `reading` is the one that recomputed, where a slow hash has several. */
export function gradeString({ hash, text }: Answer, reading?: Reading): GradedString {
  if (hash.kind !== 'slow') {
    const algorithm = hash.kind === 'plaintext' ? 'plaintext' : hash.algorithm;
    const parameters = hash.kind === 'cut' && hash.kdf ? describe(hash.kdf).parameters : {};
    const format = hash.kind === 'plaintext' ? 'plain text' : hash.scheme.name;
    return { format, algorithm, parameters, best: 'unproven', findings: [unsoundScheme(hash, text)] };
  }
  const graded = reading ?? hash.readings[0];
  const { algorithm, parameters } = describe(graded.kdf);
  const refusal = costOverLimit(graded);
  const findings = refusal ? [refusal] : RULES.map((rule) => rule(graded)).filter((one) => one !== undefined);
  return {
    format: graded.scheme.name,
    algorithm,
    parameters,
    best: POLICY.algorithms[graded.kdf.algorithm],
    findings,
  };
}
