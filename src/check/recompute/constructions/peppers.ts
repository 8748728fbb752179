// A peppered site answers with a stand-in for its pepper: as many of the letter x as the pepper has bytes.
// Only that is tried, or in a walk the pepper that the owner gives. Nothing searches for a real pepper.
import { createHash, createHmac } from 'node:crypto';
import { BCRYPT_INPUT_BYTES } from '../../../hashes/recompute.js';
import { algorithmName } from '../../algorithm-name.js';
import { finding, type RatedFinding, scaledFinding } from '../../finding.js';
import { POLICY } from '../../policy.js';
import { type Construction, feedsBcrypt, withStep } from './construction.js';
import { BCRYPT_IGNORES_THE_REST, PLAIN } from './plain.js';
import { throughDigest } from './pre-hashes.js';

const SHA2 = ['sha512', 'sha256', 'sha384'];

function peppered(where: string): RatedFinding {
  return finding(
    'peppered',
    `The hash was recomputed with your pepper or its stand-in, ${where}.`,
    'Nothing. Keep the real pepper out of the database, and out of every answer.',
  );
}

/** bcrypt reads 72 bytes, and a pepper in front takes its share first. */
function pushedOut(pepper: Buffer, password: Buffer): RatedFinding[] {
  const kept = BCRYPT_INPUT_BYTES - pepper.length;
  const cause = `A pepper of ${pepper.length} bytes comes before the password, and bcrypt reads only ${BCRYPT_INPUT_BYTES}`;
  const fix = 'Use the pepper as the key of an HMAC over the password, and give bcrypt that in base64.';
  if (kept <= 0) {
    return [
      finding(
        'password-ignored',
        `${cause}: any password opens any account.`,
        `${fix} Then reset every password.`,
      ),
    ];
  }
  if (kept < POLICY.scales.truncated.from) {
    return [
      scaledFinding(
        'truncated',
        kept,
        `${cause}, so only the first ${kept} bytes of the password count.`,
        fix,
      ),
    ];
  }
  if (password.length <= kept) return [];
  const message = `${cause}, so it ignores everything past ${kept} bytes of the password.`;
  return [{ ...BCRYPT_IGNORES_THE_REST, message, fix }];
}

/** Every known place for a pepper, likeliest first. */
export function pepperedWith(pepper: Buffer): Construction[] {
  const after = (bytes: Buffer): Buffer => Buffer.concat([bytes, pepper]);
  const before = (bytes: Buffer): Buffer => Buffer.concat([pepper, bytes]);

  const keyed = (['base64', 'hex', 'raw'] as const).flatMap((encoding) =>
    SHA2.map((algorithm) =>
      throughDigest(
        (password) => createHmac(algorithm, pepper).update(password).digest(),
        encoding,
        peppered(`as the key of an HMAC with ${algorithmName(algorithm)}`),
      ),
    ),
  );
  const digested = (['hex', 'base64'] as const).flatMap((encoding) =>
    SHA2.flatMap((algorithm) =>
      [after, before].map((joined) =>
        throughDigest(
          (password) => createHash(algorithm).update(joined(password)).digest(),
          encoding,
          peppered(`beside the password in a ${algorithmName(algorithm)} digest`),
        ),
      ),
    ),
  );

  return [
    {
      recipesFor: (reading) => [withStep(reading, after)],
      findingsFor(reading, password) {
        // A password that fills bcrypt recomputes whatever follows it, so it shows nothing of the pepper.
        const ignored = PLAIN.findingsFor(reading, password);
        return ignored.length > 0 ? ignored : [peppered('after the password')];
      },
    },
    // Flask-Security's, which is HMAC-SHA512 in base64.
    ...keyed.slice(0, 1),
    {
      recipesFor: (reading) => [withStep(reading, before)],
      findingsFor: (reading, password) => [
        peppered('before the password'),
        ...(feedsBcrypt(reading) ? pushedOut(pepper, password) : []),
      ],
    },
    {
      recipesFor: (reading) => ('m' in reading.kdf ? [{ ...reading, secret: pepper }] : []),
      findingsFor: () => [peppered("as Argon2's secret")],
    },
    {
      recipesFor: (reading) =>
        reading.kdf.algorithm === 'bcrypt' ? [] : [{ ...reading, salt: after(reading.salt) }],
      findingsFor: () => [peppered('after the salt')],
    },
    ...keyed.slice(1),
    ...digested,
  ];
}
