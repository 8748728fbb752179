import { createHash } from 'node:crypto';
import { finding, type RatedFinding } from '../../finding.js';

/** Five to seven checks' worth, in about 700 bytes. */
const REMEMBERED = 48;
const FIX = 'Give every hash a fresh salt from a secure random generator, or let the library make the salt.';

/** 64 bits: among so few salts, a chance collision will not happen. */
export function fingerprintOf(salt: Buffer): string {
  return createHash('sha256').update('saltedhashed salt\0').update(salt).digest().toString('base64url', 0, 8);
}

export function saltReused(current: string[], earlier: string[]): RatedFinding | undefined {
  if (new Set(current).size < current.length) {
    return finding(
      'salt-reused',
      'One salt was used for more than one hash, so one guess tests many accounts.',
      FIX,
    );
  }
  if (!current.some((fingerprint) => earlier.includes(fingerprint))) return undefined;
  return finding('salt-reused', 'A salt from an earlier check came back, so salts are not random.', FIX);
}

export function rememberSalts(current: string[], earlier: string[]): string[] {
  const older = earlier.filter((fingerprint) => !current.includes(fingerprint));
  return [...older, ...new Set(current)].slice(-REMEMBERED);
}
