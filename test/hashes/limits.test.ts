import { describe, expect, it } from 'vitest';
import { inspectWith } from '../../src/check/inspect.js';
import { readStored } from '../../src/check/read-stored.js';
import { derive } from '../../src/hashes/derive.js';

const tail = (digestLength = 43) => `$${'A'.repeat(22)}$${'A'.repeat(digestLength)}`;
const bcrypt = (cost) => `$2b$${cost}$${'.'.repeat(53)}`;

describe('a hash over a limit', () => {
  it.each([
    [bcrypt(17), 'bcrypt cost 16'],
    [bcrypt(99), 'bcrypt cost 16'],
    [`$pbkdf2-sha256$i=10000001${tail()}`, '10 million iterations'],
    [`$pbkdf2-sha1$i=5000001${tail()}`, '10 million iterations × output blocks'],
    [`$pbkdf2-sha256$i=${'9'.repeat(400)}${tail()}`, '10 million iterations'],
    [`$argon2id$v=19$m=1048577,t=1,p=1${tail()}`, '1 GiB of memory'],
    [`$argon2id$v=19$m=1048576,t=5,p=1${tail()}`, '4 GiB of memory × passes'],
    [`$argon2id$v=19$m=65536,t=1,p=17${tail()}`, '16 lanes'],
    [`$argon2id$v=19$m=128,t=32768,p=16${tail()}`, 'an estimated 15 s'],
    [`$scrypt$ln=21,r=8,p=1${tail()}`, '1 GiB of memory'],
    [`$scrypt$ln=9999,r=8,p=1${tail()}`, '1 GiB of memory'],
    [`$scrypt$ln=20,r=8,p=5${tail()}`, '4 GiB of memory × passes'],
    [`$scrypt$ln=10,r=8,p=17${tail()}`, '16 lanes'],
    [`$scrypt$ln=1,r=1000000,p=16${tail()}`, 'r × p'],
    [`$argon2id$v=19$m=19456,t=2,p=1${tail(20_000)}`, '16 KiB'],
  ])('%s is refused before any work, and the limit is named', async (stored, limit) => {
    const hasher = { spentMs: 0, derive: () => expect.unreachable('nothing may be hashed') };
    const report = await inspectWith(stored, Buffer.from('a password'), hasher);
    expect(report).toMatchObject({ outcome: 'unproven', matches: false });
    expect(report.findings[0].message).toContain(limit);
    expect(JSON.parse(JSON.stringify(report))).toEqual(report);
  });

  it('is refused by the hashing function too', async () => {
    const job = { input: Buffer.from('x'), salt: Buffer.alloc(16), outputBytes: 23 };
    await expect(derive({ ...job, kdf: { algorithm: 'bcrypt', cost: 31 } })).rejects.toThrow(
      'bcrypt cost 16',
    );
  });
});

it.each([
  bcrypt(16),
  `$pbkdf2-sha512$i=10000000${tail(86)}`,
  `$argon2id$v=19$m=1048576,t=4,p=16${tail()}`,
  `$scrypt$ln=20,r=8,p=4${tail()}`,
])('%s is exactly at a limit, and so within it', (stored) => {
  expect(readStored(stored).grade).toBe('A');
});
