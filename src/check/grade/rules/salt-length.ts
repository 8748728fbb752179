import type { Reading } from '../../../hashes/stored-hash.js';
import { type RatedFinding, scaledFinding } from '../../finding.js';
import { POLICY } from '../../policy.js';

export const FRESH_SALT =
  'Give every password 16 fresh bytes from a secure random generator, or let the library make the salt.';

export function shortSalt({ salt: { length } }: Reading): RatedFinding | undefined {
  if (length >= POLICY.saltBytes) return undefined;
  const seen = length === 0 ? 'There is no salt' : `The salt has ${length} byte${length === 1 ? '' : 's'}`;
  return scaledFinding(
    'short-salt',
    length,
    `${seen}; it needs at least ${POLICY.saltBytes} bytes.`,
    FRESH_SALT,
  );
}
